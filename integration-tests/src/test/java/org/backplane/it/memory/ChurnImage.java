package org.backplane.it.memory;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.backplane.api.guest.DemoGuest;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.guest.Progress;
import org.backplane.testing.Backplane;

/** The demo guest with {@code /churn} in its initramfs, on a machine that has the cards which that program drives. */
record ChurnImage(DemoGuest demo, Path initrd) {
    static final int MEBIBYTES = 256;

    private static final int CARDS = 4;
    private static final int EXECUTABLE_FILE = 0100755;

    /** Linux must not move a page while a card is writing to it. */
    private static final String PINNED_PAGES = " transparent_hugepage=never sysctl.vm.compact_unevictable_allowed=0";

    static ChurnImage build(Backplane backplane, Path folder) throws IOException, InterruptedException {
        DemoGuest demo = backplane.service(DemoGuests.class).prepare(List.of(), Progress.NONE);
        Path initrd = folder.resolve("initrd.cpio");
        // Linux unpacks one archive after another.
        try (OutputStream out = Files.newOutputStream(initrd)) {
            Files.copy(demo.initrd(), out);
            out.write(cpioEntry("churn", EXECUTABLE_FILE, compile(folder)));
            out.write(cpioEntry("TRAILER!!!", 0, new byte[0]));
        }
        return new ChurnImage(demo, initrd);
    }

    /** The options of {@code run} for such a machine. */
    String[] options(String name, String... more) {
        List<String> words = new ArrayList<>(List.of("--name", name, "--memory", MEBIBYTES + "M"));
        words.addAll(List.of("--kernel", demo.kernel().toString(), "--initrd", initrd.toString()));
        words.addAll(List.of("--append", demo.commandLine() + PINNED_PAGES));
        for (int card = 0; card < CARDS; card++) {
            words.addAll(List.of("--device", "edu"));
        }
        words.addAll(List.of(more));
        return words.toArray(String[]::new);
    }

    private static byte[] compile(Path folder) throws IOException, InterruptedException {
        Path program = folder.resolve("churn");
        Process gcc = new ProcessBuilder("gcc", "-O2", "-static", "-s", "-o", program.toString(), "-x", "c", "-")
                .redirectErrorStream(true)
                .start();
        try (InputStream source = ChurnImage.class.getResourceAsStream("churn.c");
                OutputStream input = gcc.getOutputStream()) {
            source.transferTo(input);
        }
        String messages = new String(gcc.getInputStream().readAllBytes(), UTF_8);
        assertThat(gcc.waitFor()).as("gcc's status, after: %s", messages).isZero();
        return Files.readAllBytes(program);
    }

    /** In the "newc" format: thirteen hexadecimal fields, of which only the mode, the links and the sizes matter. */
    private static byte[] cpioEntry(String name, int mode, byte[] content) {
        String header = ("070701" + "%08x".repeat(13) + "%s\0")
                .formatted(0, mode, 0, 0, 1, 0, content.length, 0, 0, 0, 0, name.length() + 1, 0, name);
        ByteArrayOutputStream entry = new ByteArrayOutputStream();
        for (byte[] part : List.of(header.getBytes(US_ASCII), content)) {
            entry.writeBytes(part);
            entry.writeBytes(new byte[-part.length & 3]);
        }
        return entry.toByteArray();
    }
}
