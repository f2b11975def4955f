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
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.guest.CommandChannel;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.machine.Machine;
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
 *
 * <p>A fork or a revert may leave the guest in the middle of a command that the host knows nothing of. So each command
 * has a random id. It comes before the words and before the input, and the guest announces it before the output. Each
 * side skips whatever precedes it.
 */
final class SerialCommandChannel implements CommandChannel {
    private static final Logger LOG = LoggerFactory.getLogger(SerialCommandChannel.class);
    private static final String COM3 = "0x3e8";
    private static final String COM4 = "0x2e8";
    private static final String MARK_KEY = "backplane_commands=";
    private static final Pattern MARK = Pattern.compile(MARK_KEY + "(\\p{XDigit}{16})");

    private final String mark;
    private final Path folder = Files.createTempDirectory("backplane-");
    private final GuestPort data;
    private final GuestPort control;
    private final Lock turn = new ReentrantLock();

    /** Whether the guest's boot is seen from its start. If not, a request waits in the port until the guest reads it. */
    private final boolean hearsReady;

    private boolean connected;
    private @Nullable InputFeed feed;

    SerialCommandChannel() throws IOException {
        this(randomWord(), true);
    }

    private SerialCommandChannel(String mark, boolean hearsReady) throws IOException {
        this.mark = mark;
        this.hearsReady = hearsReady;
        data = new GuestPort(folder.resolve("com3"), mark);
        control = new GuestPort(folder.resolve("com4"), mark);
    }

    /** See {@link DemoGuests#takeOverCommands}. */
    static Optional<CommandChannel> takeOver(Machine machine) throws IOException {
        List<DeviceReport> devices = machine.devices();
        Optional<String> mark = devices.stream()
                .flatMap(device -> MARK.matcher(device.settings().getOrDefault("append", ""))
                        .results())
                .map(match -> match.group(1))
                .findFirst();
        Optional<String> com3 = chainAt(COM3, devices);
        Optional<String> com4 = chainAt(COM4, devices);
        if (mark.isEmpty() || com3.isEmpty() || com4.isEmpty()) {
            return Optional.empty();
        }
        SerialCommandChannel channel = new SerialCommandChannel(mark.get(), false);
        try {
            machine.replace(com3.get(), channel.data.driver());
            machine.replace(com4.get(), channel.control.driver());
            return Optional.of(channel);
        } catch (RuntimeException e) {
            channel.close();
            throw e;
        }
    }

    @Override
    public List<ConfigNode> devices() {
        // Interrupts of their own, which leave 6 to the floppy controller.
        return List.of(data.uart(COM3, "5"), control.uart(COM4, "7"));
    }

    @Override
    public String kernelArguments() {
        return "panic=-1 " + MARK_KEY + mark;
    }

    @Override
    public OptionalInt run(List<String> command, InputStream input, OutputStream output, OutputStream errors)
            throws IOException, InterruptedException {
        byte[] request = request(command);
        turn.lockInterruptibly();
        OptionalInt status = OptionalInt.empty();
        try {
            if (isReady() && begin(request, input)) {
                status = onBoth(() -> data.copyUntilAnnouncement(output), () -> control.copyUntilAnnouncement(errors))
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
        if (!connected) {
            connected = data.connect() && control.connect() && (!hearsReady || skipTo("ready"));
        }
        return connected;
    }

    /** Returns once the guest has started the command, or false if it has gone. */
    private boolean begin(byte[] request, InputStream input) throws IOException, InterruptedException {
        String id = randomWord();
        // The empty chunk ends the input of a command that was under way when the guest was captured.
        data.send("0\n" + id, request, 0);
        control.send(id + "\n" + request.length, request, request.length);
        feed = InputFeed.start(input, data);
        return skipTo(id);
    }

    private boolean skipTo(String word) throws IOException, InterruptedException {
        return onBoth(() -> data.skipTo(word), () -> control.skipTo(word)).isPresent();
    }

    /** Reads both ports at once, since a guest that cannot write to one does not get to the end of the other. */
    private static Optional<String> onBoth(Callable<Optional<String>> onData, Callable<Optional<String>> onControl)
            throws IOException, InterruptedException {
        CompletionService<Optional<String>> copies = new ExecutorCompletionService<>(
                copy -> Thread.ofPlatform().daemon().name("guest-output").start(copy));
        var _ = copies.submit(onData);
        var _ = copies.submit(onControl);
        try {
            Optional<String> first = copies.take().get();
            Optional<String> second = copies.take().get();
            return first.equals(second) ? first : Optional.empty();
        } catch (ExecutionException e) {
            throw new IOException(e.getCause() == null ? null : e.getCause().getMessage(), e.getCause());
        }
    }

    private static Optional<String> chainAt(String port, List<DeviceReport> devices) {
        return devices.stream()
                .filter(device -> device.type().equals("uart")
                        && port.equals(device.settings().get("port")))
                .map(uart -> uart.name() + "/0")
                .findFirst();
    }

    private static String randomWord() {
        return HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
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
