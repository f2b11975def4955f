package org.backplane.frontends.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.apache.felix.service.command.Process;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.backplane.api.display.Clipboard;
import org.backplane.api.display.FileDrop;
import org.backplane.api.display.Sharing;
import org.backplane.api.machine.MachineException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands of the scope {@code guest} that reach the guest's desktop. */
final class DesktopCommands {
    private static final String MODES = "disabled, host-to-guest, guest-to-host or bidirectional";
    private static final Key<Sharing> MODE = Key.choice("the mode", "", Sharing.class);
    private static final byte[] PNG_SIGNATURE = {(byte) 0x89, 'P', 'N', 'G', '\r', '\n', 0x1a, '\n'};

    enum Action {
        GET,
        SET,
        MODE
    }

    private final Invocation call;

    DesktopCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "Get or set the clipboard of a guest's desktop, or show or change which ways it is shared.")
    void clipboard(
            @Parameters(index = "0", paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(index = "1", paramLabel = "get|set|mode", description = "What to do.") String what,
            @Parameters(
                            index = "2..*",
                            paramLabel = "WORD",
                            description = "The text to set, by default the command's input. Or a mode: " + MODES + ".")
                    @Nullable
                    List<String> given,
            @Option(names = "--file", paramLabel = "FILE", description = "Take the text from a file, or put it there.")
                    @Nullable
                    String file,
            @Option(names = "--image", paramLabel = "FILE", description = "The same for an image, as PNG.") @Nullable
                    String image)
            throws IOException, InterruptedException {
        Action action = Key.choice("the action", "", Action.class).parse(what);
        String words = given == null ? null : String.join(" ", given);
        if (Stream.of(words, file, image).filter(Objects::nonNull).count() > 1
                || (action == Action.GET && words != null)
                || (action == Action.MODE && (file != null || image != null))) {
            throw new BadInputException(
                    "write get [--file FILE | --image FILE], set [TEXT | --file FILE | --image FILE] or mode [MODE]");
        }
        Clipboard clipboard = find(vm, Clipboard.class, "--clipboard");
        Clipboard.Format format = image == null ? Clipboard.Format.TEXT : Clipboard.Format.PNG;
        Optional<Path> path = Optional.ofNullable(image == null ? file : image).map(call::onHost);
        switch (action) {
            case GET -> {
                byte[] data = await(vm, clipboard.read(format))
                        .orElseThrow(() -> new MachineException(
                                "the clipboard of " + vm + " holds no " + (image == null ? "text" : "image")));
                show(data, path);
            }
            case SET -> await(vm, clipboard.write(format, words != null ? words.getBytes(UTF_8) : load(format, path)));
            case MODE -> {
                if (words == null) {
                    call.out().println(answered(vm, clipboard.mode()));
                } else {
                    clipboard.setMode(MODE.parse(words));
                }
            }
        }
    }

    private void show(byte[] data, Optional<Path> file) throws IOException {
        if (file.isPresent()) {
            Files.write(file.get(), data);
        } else {
            String text = PropertyCommands.harmless(new String(data, UTF_8).replace("\r\n", "\n"));
            call.out().print(text.endsWith("\n") ? text : text + "\n");
        }
    }

    /** One byte too many is enough for the clipboard to refuse. */
    private static byte[] load(Clipboard.Format format, Optional<Path> file) throws IOException {
        if (file.isEmpty()) {
            return Process.Utils.current().in().readNBytes(Clipboard.MAX_SIZE + 1);
        }
        try (InputStream content = Files.newInputStream(requireFile(file.get()))) {
            byte[] data = content.readNBytes(Clipboard.MAX_SIZE + 1);
            if (format == Clipboard.Format.PNG
                    && !Arrays.equals(Arrays.copyOf(data, PNG_SIGNATURE.length), PNG_SIGNATURE)) {
                throw new BadInputException(file.get() + " is not a PNG image; convert it first");
            }
            return data;
        }
    }

    @Command(description = "Drop files on a guest's desktop. With no files, show or change whether that is allowed.")
    void drop(
            @Parameters(index = "0", paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(index = "1..*", paramLabel = "FILE", description = "A file on the host.") @Nullable
                    List<String> names,
            @Option(names = "--mode", paramLabel = "MODE", description = "From now on: " + MODES + ".") @Nullable
                    String mode)
            throws IOException, InterruptedException {
        FileDrop drop = find(vm, FileDrop.class, "--drag-and-drop");
        List<Path> files = Objects.requireNonNullElse(names, List.<String>of()).stream()
                .map(name -> requireFile(call.onHost(name)))
                .toList();
        if (mode != null) {
            Sharing sharing = MODE.parse(mode);
            drop.setMode(sharing);
            if (sharing.toHost()) {
                call.err().println("no files can be dragged out of a guest; fetch them with guest:copyfrom");
            }
        } else if (files.isEmpty()) {
            call.out().println(answered(vm, drop.mode()));
        }
        for (Path file : files) {
            try (InputStream content = Files.newInputStream(file)) {
                answered(vm, drop.prepare(String.valueOf(file.getFileName()), Files.size(file)))
                        .send(content, new ProgressLines(call.err()));
            }
        }
    }

    private <T> T find(String vm, Class<T> type, String option) {
        return call.machine(vm).offers().of(type).stream()
                .findFirst()
                .orElseThrow(() ->
                        new MachineException(vm + " does not share its desktop; start it with " + option + " MODE"));
    }

    private static Path requireFile(Path path) {
        if (!Files.isRegularFile(path)) {
            throw new BadInputException(
                    Files.isDirectory(path)
                            ? path + " is a folder; guest:copyto copies those"
                            : "there is no file " + path);
        }
        return path;
    }

    private static <T extends @Nullable Object> T await(String vm, @Nullable Future<T> result)
            throws IOException, InterruptedException {
        try {
            return answered(vm, result).get();
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
        }
    }

    /** A driver that has failed or gone returns null. */
    private static <T> T answered(String vm, @Nullable T result) {
        if (result == null) {
            throw new MachineException(vm + " has no working spice-agent driver; see: pdm:tree " + vm);
        }
        return result;
    }
}
