package org.backplane.frontends.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.guest.CommandChannel;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The host's half of {@code commands.sh}. The protocol is one that a shell script can speak without looking at the data.
 *
 * <p>The host sends chunks, each after a line that gives its size. A chunk on COM4 is a command's quoted words. Those on
 * COM3 are its input, which an empty one ends. The guest sends output on COM3 and errors on COM4 as they are, and then an
 * announcement on both: the byte 0xff, this channel's random mark, the exit status and a newline. After booting it
 * announces {@code ready}.
 */
final class SerialCommandChannel implements CommandChannel {
    private static final Logger LOG = LoggerFactory.getLogger(SerialCommandChannel.class);

    private final String mark =
            HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
    private final Path folder = Files.createTempDirectory("backplane-");
    private final GuestPort data = new GuestPort(folder.resolve("com3"), mark);
    private final GuestPort control = new GuestPort(folder.resolve("com4"), mark);
    private final Lock turn = new ReentrantLock();
    private boolean booted;
    private @Nullable InputFeed feed;

    SerialCommandChannel() throws IOException {}

    @Override
    public List<ConfigNode> devices() {
        return List.of(data.uart("0x3e8", "6"), control.uart("0x2e8", "7"));
    }

    @Override
    public String kernelArguments() {
        return "panic=-1 backplane_commands=" + mark;
    }

    @Override
    public OptionalInt run(List<String> command, InputStream input, OutputStream output, OutputStream errors)
            throws IOException, InterruptedException {
        byte[] request = request(command);
        turn.lockInterruptibly();
        OptionalInt status = OptionalInt.empty();
        try {
            if (isReady()) {
                control.send(request, request.length);
                feed = InputFeed.start(input, data);
                status = awaitAnnouncement(output, errors)
                        .filter(word -> word.matches("\\d{1,3}"))
                        .map(word -> OptionalInt.of(Integer.parseInt(word)))
                        .orElse(OptionalInt.empty());
            }
            if (status.isEmpty() && Thread.interrupted()) {
                throw new InterruptedException();
            }
            return status;
        } finally {
            if (feed != null) {
                feed.stop();
            }
            if (status.isEmpty()) {
                close();
            }
            turn.unlock();
        }
    }

    @Override
    public void close() {
        try (data;
                control) {
            Cache.delete(folder);
        } catch (IOException e) {
            LOG.debug("cannot clear up {}", folder, e);
        }
    }

    private boolean isReady() throws IOException, InterruptedException {
        if (feed != null) {
            feed.finish();
        }
        if (!booted) {
            booted = data.connect()
                    && control.connect()
                    && awaitAnnouncement(OutputStream.nullOutputStream(), OutputStream.nullOutputStream())
                            .isPresent();
        }
        return booted;
    }

    /** Copies from both ports at once, since a guest that cannot write to one does not get to the end of the other. */
    private Optional<String> awaitAnnouncement(OutputStream output, OutputStream errors)
            throws IOException, InterruptedException {
        CompletionService<Optional<String>> copies = new ExecutorCompletionService<>(
                copy -> Thread.ofPlatform().daemon().name("guest-output").start(copy));
        var _ = copies.submit(() -> data.copyUntilAnnouncement(output));
        var _ = copies.submit(() -> control.copyUntilAnnouncement(errors));
        try {
            Optional<String> first = copies.take().get();
            Optional<String> second = copies.take().get();
            return first.equals(second) ? first : Optional.empty();
        } catch (ExecutionException e) {
            throw new IOException(e.getCause() == null ? null : e.getCause().getMessage(), e.getCause());
        }
    }

    private static byte[] request(List<String> command) {
        if (command.isEmpty() || command.stream().anyMatch(word -> word.contains("\0"))) {
            throw new BadInputException("a command needs a program's name, and cannot hold a NUL character");
        }
        return command.stream()
                .map(word -> "'" + word.replace("'", "'\\''") + "'")
                .collect(Collectors.joining(" "))
                .getBytes(UTF_8);
    }
}
