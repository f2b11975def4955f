package org.backplane.benchmarks;

import java.io.IOException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.backplane.api.display.Area;
import org.backplane.bench.VncViewer;

/** Linux's console at 1024x768, through each emulator's VNC server to a viewer on this host that takes Tight. */
record DisplayFigures(List<Side.Emulator> emulators) {
    private static final Area SCREEN = new Area(0, 0, 1024, 768);
    private static final Duration WARMING = Duration.ofSeconds(5);
    private static final Duration MEASURING = Duration.ofSeconds(10);
    private static final int KEYS = 40;
    /** Long enough for a server to find the screen still, and uneven, so that keys fall anywhere between its looks. */
    private static final int PAUSE_MILLIS = 150;

    private static final String PASSWORD = Long.toString(new SecureRandom().nextLong(1L << 35, 1L << 40), 32);

    String measure() throws IOException, InterruptedException {
        Readings readings = new Readings();
        for (Side.Emulator side : emulators) {
            int port = Run.freePort();
            try (LiveGuest guest = side.launchWithVnc(port, PASSWORD)
                            .prepare("until grep -qs drmfb /proc/fb; do sleep 0.1; done");
                    VncViewer viewer = new VncViewer(
                            port,
                            PASSWORD,
                            VncViewer.TIGHT,
                            VncViewer.COPY_RECT,
                            VncViewer.DESKTOP_SIZE,
                            VncViewer.CURSOR)) {
                guest.prompt().run("echo 0 >/sys/class/graphics/fbcon/cursor_blink");
                guest.prompt()
                        .run("(while [ ! -e /tmp/stop ]; do ls -l /usr/bin; done >/dev/tty1; rm /tmp/stop) & true");
                framesPerSecond(viewer, WARMING);
                if (!viewer.bounds().equals(SCREEN)) {
                    throw new IOException(side.name() + " shows " + viewer.bounds());
                }
                readings.add(
                        "Frames a second while the console scrolls", side.name(), framesPerSecond(viewer, MEASURING));
                guest.prompt().run("touch /tmp/stop; wait; clear >/dev/tty1; sleep 1");
                List<Double> delays = keyDelays(viewer);
                readings.add("Key to picture, median ms", side.name(), Comparison.median(delays));
                readings.add("Key to picture, worst ms of " + KEYS, side.name(), Collections.max(delays));
            }
        }
        return readings.text();
    }

    private static double framesPerSecond(VncViewer viewer, Duration time) throws IOException {
        long start = System.nanoTime();
        int frames = 0;
        while (System.nanoTime() - start < time.toNanos()) {
            awaitChange(viewer);
            frames++;
        }
        return frames * 1e9 / (System.nanoTime() - start);
    }

    /** The shell on the console echoes each key. */
    private static List<Double> keyDelays(VncViewer viewer) throws IOException, InterruptedException {
        List<Double> delays = new ArrayList<>();
        for (int i = 0; i < KEYS; i++) {
            Thread.sleep(PAUSE_MILLIS + 7L * i);
            // What the last key still had to draw must not pass for this one's echo.
            viewer.request(false);
            viewer.receive();
            int[] before = viewer.pixels().clone();
            viewer.request(true);
            Thread.sleep(PAUSE_MILLIS + 7L * i);
            long start = System.nanoTime();
            viewer.key('a', true);
            viewer.key('a', false);
            viewer.receive();
            if (Arrays.equals(before, viewer.pixels())) {
                awaitChange(viewer);
            }
            delays.add((System.nanoTime() - start) / 1e6);
        }
        return delays;
    }

    /** An update that changes no pixel is no frame. */
    private static void awaitChange(VncViewer viewer) throws IOException {
        int[] before = viewer.pixels().clone();
        do {
            viewer.update();
        } while (Arrays.equals(before, viewer.pixels()));
    }
}
