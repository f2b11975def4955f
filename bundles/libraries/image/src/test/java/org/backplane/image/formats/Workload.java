package org.backplane.image.formats;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Random;
import java.util.stream.IntStream;
import org.backplane.image.format.Below;
import org.backplane.image.format.Layer;
import org.backplane.image.format.Run;

/** Seeded writes, discards and flushes around the middle of a disk, and what each sector may hold after a crash. */
final class Workload {
    private static final int SECTOR = 512;
    private static final int SECTORS = 1024;
    private static final int START = Specimen.MIDDLE - SECTORS * SECTOR / 2;

    /** Runs one call to the layer. */
    interface Runner {
        void run(MemoryFolder.Hook call) throws IOException;
    }

    private final Below below;
    private final byte[] latest = new byte[SECTORS];
    private final BitSet[] possible = new BitSet[SECTORS];

    /** Each sector of the layer must be one byte repeated. */
    Workload(Layer layer) throws IOException {
        byte parent = (byte) (layer.parent().isPresent() ? 99 : 0);
        below = (_, into) -> into.fill(parent);
        flushed(layer);
    }

    void run(Layer layer, int steps, Runner runner) throws IOException {
        Random random = new Random(steps);
        for (int step = 1; step <= steps; step++) {
            int count = 1 + random.nextInt(step % 2 == 0 ? 6 : 280);
            int first = random.nextInt(SECTORS - count);
            long offset = START + (long) first * SECTOR;
            boolean discards = step % 6 == 5;
            int value = discards ? 0 : 10 + step;
            for (int sector = first; sector < first + count; sector++) {
                possible[sector].set(value);
                // After a discard the old value stays possible, and after a write it does not.
                latest[sector] = (byte) (discards ? -1 : value);
            }
            MemorySegment data = MemorySegment.ofArray(new byte[count * SECTOR]).fill((byte) value);
            runner.run(
                    discards ? () -> layer.discard(offset, data.byteSize()) : () -> layer.write(offset, data, below));
            if (step % 4 == 0 || step == steps) {
                runner.run(step == steps ? layer::finish : layer::flush);
                verify(layer);
                byte[] now = read(layer);
                assertThat(IntStream.range(0, SECTORS)
                                .filter(i -> latest[i] != -1 && latest[i] != now[i])
                                .toArray())
                        .as("sectors that lack the latest write")
                        .isEmpty();
                flushed(layer);
            }
        }
    }

    /** Each sector must hold what it did at the last flush, or something written since. */
    void verify(Layer layer) throws IOException {
        byte[] values = read(layer);
        for (int sector = 0; sector < SECTORS; sector++) {
            if (!possible[sector].get(values[sector] & 0xff)) {
                throw new AssertionError("sector " + sector + " holds " + values[sector] + ", not " + possible[sector]);
            }
        }
    }

    private void flushed(Layer layer) throws IOException {
        byte[] values = read(layer);
        for (int sector = 0; sector < SECTORS; sector++) {
            latest[sector] = values[sector];
            possible[sector] = new BitSet();
            possible[sector].set(values[sector] & 0xff);
        }
    }

    private byte[] read(Layer layer) throws IOException {
        byte[] bytes = new byte[SECTORS * SECTOR];
        for (int done = 0; done < bytes.length; ) {
            Run run = layer.runAt(START + done, bytes.length - done);
            MemorySegment part = MemorySegment.ofArray(bytes).asSlice(done, run.length());
            if (run.kind() == Run.Kind.DATA) {
                layer.read(START + done, part);
            } else if (run.kind() == Run.Kind.ABSENT) {
                below.read(START + done, part);
            }
            done += (int) run.length();
        }
        byte[] values = new byte[SECTORS];
        for (int sector = 0; sector < SECTORS; sector++) {
            int at = sector * SECTOR;
            if (!Arrays.equals(bytes, at, at + SECTOR - 1, bytes, at + 1, at + SECTOR)) {
                throw new AssertionError("sector " + sector + " holds something that was never written");
            }
            values[sector] = bytes[at];
        }
        return values;
    }
}
