package org.backplane.drivers.diskimage;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.backplane.api.block.Medium;
import org.backplane.api.machine.Machine;
import org.backplane.core.machine.VirtualMachine;
import org.backplane.image.NewImage;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Random histories of machines on one image, in two platforms, against plain arrays. */
class ModelTest {
    private static final int SIZE = 9 * Blocks.SIZE + 3 * Medium.SECTOR_SIZE;
    private static final int STEPS = Integer.getInteger("backplane.steps", 100);
    private static final int MOST_MACHINES = 5;

    private static final class Model {
        final Host host;
        final Machine machine;
        final Map<String, byte[]> snapshots = new TreeMap<>();
        final byte[] disk;

        Model(Host host, Machine machine, byte[] disk) {
            this.host = host;
            this.machine = machine;
            this.disk = disk;
        }
    }

    @TempDir
    Path folder;

    private final List<Model> models = new ArrayList<>();
    private final Map<Path, byte[]> saves = new TreeMap<>();
    private Random random;
    private Path image;

    /** The array of whichever machine writes to the image. */
    private byte[] inImage;

    private int names;

    @ParameterizedTest
    @CsvSource({"raw, 1", "qcow2, 2", "vdi, 3", "vhd, 4", "vmdk, 5"})
    void everyMachineSeesItsOwnDiskAndTheImageHoldsItsWriters(String format, long seed) throws IOException {
        random = new Random(seed + Long.getLong("backplane.seed", 0));
        image = folder.resolve("disk." + format);
        NewImage.at(image).create(SIZE);
        inImage = Host.contents(image);
        try (Host one = new Host();
                Host other = new Host()) {
            models.add(new Model(one, one.start("first", image), inImage));
            save(models.getFirst());
            for (int step = 0; step < STEPS; step++) {
                if (models.isEmpty() || (models.size() < MOST_MACHINES && random.nextInt(10) == 0)) {
                    restore(random.nextBoolean() ? one : other);
                }
                act(pick(models));
                for (Model model : models) {
                    byte[] seen = model.host.read(model.machine, 0, inImage.length);
                    assertThat(Arrays.mismatch(seen, model.disk))
                            .as("%s after step %d", model.machine.name(), step)
                            .isEqualTo(-1);
                }
            }
        }
        assertThat(Arrays.mismatch(Host.contents(image), inImage)).isEqualTo(-1);
        assertThat(Host.namesIn(folder))
                .filteredOn(name -> !name.endsWith(".saved"))
                .containsExactly("disk." + format, "disk." + format + ".saves");
    }

    private void act(Model model) throws IOException {
        Machine machine = model.machine;
        switch (random.nextInt(20)) {
            case 0, 1 -> {
                String name = "snapshot" + names++;
                machine.snapshots().take(name);
                model.snapshots.put(name, model.disk.clone());
            }
            case 2, 3, 4 -> {
                if (!model.snapshots.isEmpty()) {
                    String name = pick(model.snapshots.keySet());
                    System.arraycopy(model.snapshots.get(name), 0, model.disk, 0, model.disk.length);
                    machine.snapshots().revert(name);
                    if (random.nextInt(3) == 0) {
                        machine.snapshots().delete(name);
                        model.snapshots.remove(name);
                    }
                }
            }
            case 5, 6 -> {
                if (models.size() < MOST_MACHINES) {
                    models.add(new Model(model.host, machine.fork("fork" + names++), model.disk.clone()));
                }
            }
            case 7 -> save(model);
            case 8, 9, 10 -> {
                machine.powerOff();
                models.remove(model);
                assertThatTheImageIsCurrent(model);
            }
            case 11 -> ((VirtualMachine) machine).reload(Host.DRIVER);
            default -> write(model);
        }
    }

    private void write(Model model) {
        int sectors = model.disk.length / Medium.SECTOR_SIZE;
        int first = random.nextInt(sectors);
        byte[] data = new byte
                [Medium.SECTOR_SIZE * (1 + random.nextInt(Math.min(sectors - first, random.nextBoolean() ? 8 : 300)))];
        if (random.nextInt(4) > 0) {
            random.nextBytes(data);
        }
        model.host.write(model.machine, (long) first * Medium.SECTOR_SIZE, data);
        System.arraycopy(data, 0, model.disk, first * Medium.SECTOR_SIZE, data.length);
    }

    private void save(Model model) {
        Path file = folder.resolve(random.nextInt(4) + ".saved");
        model.machine.save(file);
        saves.put(file, model.disk.clone());
    }

    private void restore(Host host) {
        Path file = pick(saves.keySet());
        Model model = new Model(
                host, host.restore("restored" + names++, file), saves.get(file).clone());
        if (Host.writesToItsImage(model.machine)) {
            assertThat(models).noneMatch(another -> Host.writesToItsImage(another.machine));
            inImage = model.disk;
        }
        models.add(model);
    }

    private void assertThatTheImageIsCurrent(Model ended) throws IOException {
        if (models.stream().noneMatch(model -> Host.writesToItsImage(model.machine))) {
            assertThat(Arrays.mismatch(Host.contents(image), inImage))
                    .as("after %s", ended.machine.name())
                    .isEqualTo(-1);
        }
    }

    private <T> T pick(Collection<T> choices) {
        return List.copyOf(choices).get(random.nextInt(choices.size()));
    }
}
