package org.backplane.benchmarks;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;

/** What it costs to keep, shrink, save and move a whole machine. Every emulator goes through the same steps. */
record MachineFigures(List<Side.Emulator> sides, Path scratch) {
    static final int USUAL_MEBIBYTES = 512;

    private static final int BIG_MEBIBYTES = 8192;
    private static final int BALLOON_MEBIBYTES = 256;

    /** Linux reports free pages two seconds after they were freed, and then goes on at that interval. */
    static final Duration STEADY = Duration.ofSeconds(3);

    /** No block of free pages has the order 11, so Linux reports none. */
    private static final String STOP_REPORTING = "echo 11 >/sys/module/page_reporting/parameters/page_reporting_order";

    /** Longer than a UART's FIFO, so that only a guest that runs can print it. */
    private static final String TICK = "the guest is running\n";

    private static final String TICKER = "while :; do echo the guest is 'running'; read -t 0.001; done";

    @FunctionalInterface
    private interface Steps {
        void take(Side.Emulator side, LiveGuest guest, Readings readings) throws Exception;
    }

    private String onEachSide(int mebibytes, Steps steps) throws Exception {
        Readings readings = new Readings();
        for (Side.Emulator side : sides) {
            try (LiveGuest guest = side.launch(mebibytes)) {
                guest.prompt().awaitBoot();
                steps.take(side, guest, readings);
            }
        }
        return readings.text();
    }

    String bigGuest() throws Exception {
        return onEachSide(BIG_MEBIBYTES, (side, guest, readings) -> {
            Thread.sleep(STEADY);
            readings.add(
                    "Resident with an 8 GiB guest at its prompt, MiB",
                    side.name(),
                    guest.run().residentMebibytes());
        });
    }

    /** The guest writes a file and deletes it. With reporting off, only the balloon can tell the host. */
    String balloon() throws Exception {
        return onEachSide(USUAL_MEBIBYTES, (side, guest, readings) -> {
            guest.prompt().run(STOP_REPORTING);
            guest.prompt().run("dd if=/dev/zero of=/tmp/f bs=1M count=%d && rm /tmp/f".formatted(BALLOON_MEBIBYTES));
            double before = guest.run().residentMebibytes();
            guest.inflateBalloon(BALLOON_MEBIBYTES);
            guest.prompt()
                    .run("until awk '/balloon_inflate/ { exit $2 < %d }' /proc/vmstat; do sleep 0.2; done"
                            .formatted(BALLOON_MEBIBYTES * 256));
            Thread.sleep(STEADY);
            double after = guest.run().residentMebibytes();
            readings.add("Resident after a balloon of 256 MiB, MiB", side.name(), after);
            readings.add("What that balloon gave back, MiB", side.name(), before - after);
        });
    }

    String saveAndRestore() throws Exception {
        return onEachSide(USUAL_MEBIBYTES, (side, guest, readings) -> {
            Path file = scratch.resolve(side.name() + ".saved");
            guest.prompt().run("kept=yes");
            Thread.sleep(STEADY);
            long start = System.nanoTime();
            guest.save(file);
            try (FileChannel written = FileChannel.open(file)) {
                written.force(true);
            }
            readings.add("A save, until it is on the disk, ms", side.name(), millisSince(start));
            readings.add("The saved file, MiB", side.name(), Files.size(file) / (double) (1 << 20));
            try (LiveGuest restored = side.restore(file, USUAL_MEBIBYTES)) {
                restored.prompt().run("[ $kept = yes ]");
                readings.add(
                        "From a new process to a restored shell's answer, ms",
                        side.name(),
                        1000 * restored.run().elapsed());
            }
            Files.delete(file);
        });
    }

    /** The guest prints lines without a break. Its silence is from the last line here to the first whole one there. */
    String migration() throws Exception {
        return onEachSide(USUAL_MEBIBYTES, (side, guest, readings) -> {
            AtomicLong lastTick = new AtomicLong();
            guest.prompt().type(TICKER);
            guest.prompt().await(TICK);
            Thread listener = inBackground(new FutureTask<Void>(() -> {
                while (true) {
                    guest.prompt().await(TICK);
                    lastTick.set(System.nanoTime());
                }
            }));
            try (LiveGuest.Migration migration = guest.prepareMigration()) {
                Thread.sleep(STEADY);
                FutureTask<Long> firstTick = new FutureTask<>(() -> {
                    migration.arrival().await(TICK);
                    return System.nanoTime();
                });
                inBackground(firstTick);
                long start = System.nanoTime();
                double downtime = migration.send();
                long arrived = firstTick.get();
                readings.add("A migration, until the guest prints again, ms", side.name(), (arrived - start) / 1e6);
                readings.add("Its downtime, by the emulator's own count, ms", side.name(), downtime);
                readings.add("The silence of the guest's console, ms", side.name(), (arrived - lastTick.get()) / 1e6);
            } catch (ExecutionException e) {
                throw new IOException("the guest did not go on after its migration: " + e.getCause(), e);
            } finally {
                listener.interrupt();
            }
        });
    }

    private static Thread inBackground(Runnable task) {
        return Thread.ofPlatform().daemon().start(task);
    }

    static double millisSince(long nanoTime) {
        return (System.nanoTime() - nanoTime) / 1e6;
    }
}
