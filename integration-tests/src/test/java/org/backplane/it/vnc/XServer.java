package org.backplane.it.vnc;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.backplane.it.cli.Running;
import org.backplane.testing.Result;

/** An Xvfb of the test's own, whose screen is a file. */
final class XServer implements AutoCloseable {
    /** Where windows go, from the top and the left. FLTK keeps room there for a frame. */
    static final int MARGIN = 32;

    private static final int WIDTH = 800;
    private static final int HEIGHT = 600;

    private final Path folder;
    private final Running server;
    private final String display;

    XServer(Path folder) throws IOException, InterruptedException {
        this.folder = folder;
        server = new Running(new ProcessBuilder(
                "Xvfb",
                "-displayfd",
                "1",
                "-noreset",
                "-nocursor",
                "-fbdir",
                folder.toString(),
                "-screen",
                "0",
                WIDTH + "x" + HEIGHT + "x24"));
        display = ":" + server.expect(Pattern.compile("(\\d+)\n")).group(1);
    }

    /** Skips the test unless these programs are installed, or must be. */
    static void assumeTools(String... programs) throws IOException, InterruptedException {
        for (String program : programs) {
            Result found = Running.complete(new ProcessBuilder("sh", "-c", "command -v \"$0\"", program), "");
            assumeTrue(found.status() == 0 || Boolean.parseBoolean(System.getenv("CI")), program + " is missing");
        }
    }

    ProcessBuilder client(String... command) {
        ProcessBuilder client = new ProcessBuilder(command);
        client.environment().putAll(Map.of("DISPLAY", display, "HOME", folder.toString(), "LC_ALL", "C"));
        return client;
    }

    /** What is within the margin, as 0xRRGGBB row by row. The pixels are the end of an XWD file. */
    int[] pixels(int width, int height) throws IOException {
        byte[] file = Files.readAllBytes(folder.resolve("Xvfb_screen0"));
        IntBuffer screen = ByteBuffer.wrap(file, file.length - 4 * WIDTH * HEIGHT, 4 * WIDTH * HEIGHT)
                .order(ByteOrder.LITTLE_ENDIAN)
                .asIntBuffer();
        return IntStream.range(0, width * height)
                .map(i -> screen.get((MARGIN + i / width) * WIDTH + MARGIN + i % width) & 0xff_ffff)
                .toArray();
    }

    /** Asked to end, it removes its socket. */
    @Override
    public void close() {
        server.process.destroy();
        server.process.onExit().join();
    }
}
