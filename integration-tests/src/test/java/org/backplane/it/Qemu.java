package org.backplane.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;
import static org.junit.jupiter.api.Assumptions.abort;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.guest.CommandChannel;
import org.backplane.api.guest.DemoGuest;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.guest.Progress;
import org.backplane.testing.Backplane;

/** A platform's demo guest under QEMU, whose log goes into a directory. */
public record Qemu(Backplane backplane, Path directory) {
    private static final Duration PATIENCE = Duration.ofMinutes(4);

    /** Boots with these options of QEMU's, runs a script that has to succeed, and returns what it printed. */
    public String run(String script, String... options) throws Exception {
        DemoGuest guest = backplane.service(DemoGuests.class).prepare(List.of(), Progress.NONE);
        try (CommandChannel channel = guest.openCommandChannel()) {
            List<String> command = new ArrayList<>(
                    List.of("qemu-system-x86_64 -accel tcg -m 512 -nodefaults -display none -no-reboot -serial stdio"
                            .split(" ", -1)));
            command.addAll(List.of(
                    "-kernel",
                    guest.kernel().toString(),
                    "-initrd",
                    guest.initrd().toString()));
            command.addAll(List.of("-append", guest.commandLine() + " " + channel.kernelArguments()));
            command.addAll(List.of(options));
            List<Path> sockets = new ArrayList<>();
            for (ConfigNode uart : channel.devices()) {
                String socket = uart.children()
                        .getFirst()
                        .children()
                        .getFirst()
                        .values()
                        .get("path");
                sockets.add(Path.of(socket));
                String id = "port" + sockets.size();
                command.addAll(List.of("-chardev", "socket,server=on,wait=off,id=" + id + ",path=" + socket));
                command.addAll(List.of(
                        "-device",
                        "isa-serial,chardev=%s,iobase=%s,irq=%s"
                                .formatted(
                                        id,
                                        uart.values().get("port"),
                                        uart.values().get("irq"))));
            }
            Process qemu = start(command);
            ByteArrayOutputStream output = new ByteArrayOutputStream();
            try {
                await().atMost(PATIENCE).until(() -> sockets.stream().allMatch(Files::exists));
                var status = assertTimeoutPreemptively(
                        PATIENCE,
                        () -> channel.run(List.of("sh", "-c", script), InputStream.nullInputStream(), output, output),
                        () -> "under QEMU, the script has printed only: " + output.toString(UTF_8));
                assertThat(status)
                        .as(output.toString(UTF_8) + Files.readString(directory.resolve("qemu.log")))
                        .hasValue(0);
                return output.toString(UTF_8).strip();
            } finally {
                qemu.destroyForcibly().waitFor();
            }
        }
    }

    private Process start(List<String> command) throws IOException {
        try {
            return new ProcessBuilder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(directory.resolve("qemu.log").toFile())
                    .start();
        } catch (IOException e) {
            if (Boolean.parseBoolean(System.getenv("CI"))) {
                throw e;
            }
            return abort("QEMU is not installed");
        }
    }
}
