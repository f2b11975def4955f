package org.backplane.it.firmware;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.backplane.it.Build;

/** A disk or a CD in the making, by {@code media.sh} from Debian's packages. */
final class BootMedia {
    private static final int COMMAND_NOT_FOUND = 127;

    /** Under EFI the firmware drives the serial port, and a second driver would lose keys to it. */
    private static final String GRUB_ON_SERIAL_PORT = """
            if [ $grub_platform = pc ]; then
                serial --unit=0 --speed=115200
                terminal_input serial
                terminal_output serial
            fi
            """;

    private final Path folder;
    private final Path files;

    BootMedia(Path folder) throws IOException {
        this.folder = folder;
        this.files = Files.createDirectories(folder.resolve("files"));
    }

    /** The folder in which a Debian package is unpacked. */
    Path unpacked(String name) throws IOException, InterruptedException {
        return Path.of(make("package", name));
    }

    BootMedia with(String name, Path file) throws IOException {
        Files.copy(file, files.resolve(name));
        return this;
    }

    /** A disk from which GRUB starts under either firmware, and runs a script. */
    Path grubDisk(String script) throws IOException, InterruptedException {
        configureGrub(script);
        make("grub-disk", "files", "disk.img", "256M");
        return folder.resolve("disk.img");
    }

    /** The same on a CD from grub-mkrescue, for {@code bios} or {@code efi}. */
    Path grubCd(String firmware, String script) throws IOException, InterruptedException {
        configureGrub(script);
        make("grub-cd", "files", "grub.iso", firmware.equals("efi") ? "x86_64-efi" : "i386-pc");
        return folder.resolve("grub.iso");
    }

    Path isolinuxCd(String configuration) throws IOException, InterruptedException {
        Files.writeString(files.resolve("isolinux.cfg"), "serial 0 115200\nconsole 0\n" + configuration);
        make("isolinux-cd", "files", "isolinux.iso");
        return folder.resolve("isolinux.iso");
    }

    /** A fresh copy of a Debian system, whose root has no password. */
    Path debianDisk() throws IOException, InterruptedException {
        make("debian-disk", "debian.img");
        return folder.resolve("debian.img");
    }

    /** Fails unless a disk's file system was unmounted, and is without fault. */
    void checkFileSystem(Path disk) throws IOException, InterruptedException {
        make("check-disk", disk.toString());
    }

    private void configureGrub(String script) throws IOException {
        Path grub = Files.createDirectories(files.resolve("boot/grub"));
        Files.writeString(grub.resolve("grub.cfg"), GRUB_ON_SERIAL_PORT + script);
    }

    private String make(String... arguments) throws IOException, InterruptedException {
        Path script = Build.checkout().resolve("integration-tests/media.sh");
        Path errors = folder.resolve("errors");
        ProcessBuilder builder = new ProcessBuilder(script.toString());
        builder.command().addAll(List.of(arguments));
        Process process = builder.directory(folder.toFile())
                .redirectError(errors.toFile())
                .start();
        process.getOutputStream().close();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        int status = process.waitFor();
        assumeTrue(status != COMMAND_NOT_FOUND || Boolean.parseBoolean(System.getenv("CI")), Files.readString(errors));
        assertThat(status)
                .as("media.sh %s: %s", arguments[0], Files.readString(errors))
                .isZero();
        return output.strip();
    }
}
