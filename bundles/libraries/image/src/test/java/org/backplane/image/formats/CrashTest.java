package org.backplane.image.formats;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.backplane.image.format.Layer;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Kills, losses of power and a full disk, at every call that a format makes to change its files. */
class CrashTest {
    private static final int STEPS = 10;

    private final Path folder;
    private final Qemu qemu;
    private final Random random = new Random(1);

    CrashTest(@TempDir Path folder) {
        this.folder = folder;
        qemu = new Qemu(folder);
    }

    static Stream<Specimen> specimens() {
        // Its refcount table, of one cluster, is nearly full.
        Specimen growing = new Specimen("qcow2 about to grow its refcount table", "qcow2", qemu -> qemu.run("""
                qemu-img create -f qcow2 -o cluster_size=512,refcount_bits=64 disk 4M
                qemu-io -t unsafe -c 'write -P 0 0 1900k' disk
                """));
        Pattern alike = Pattern.compile("fixed|[fF]lat|static|=2M|our.*(v2|sparse)|twoGb|QEMU's (vdi|vpc)");
        return Stream.concat(
                Specimen.all()
                        .filter(specimen -> !alike.matcher(specimen.name()).find()),
                Stream.of(growing, Specimen.ours("vmdk", "flat")));
    }

    @ParameterizedTest
    @MethodSource("specimens")
    void aCrashAtAnyPointKeepsWhatWasFlushed(Specimen specimen) throws IOException {
        MemoryFolder files = make(specimen);
        Layer layer = files.open(specimen.format(), true);
        Workload workload = new Workload(layer);
        boolean differencing = layer.parent().isPresent();
        boolean checkable =
                specimen.format().equals("qcow2") || (specimen.format().equals("vdi") && !differencing);
        files.beforeChange = () -> {
            MemoryFolder killed = files.crashed(1, random);
            MemoryFolder cut = files.crashed(random.nextBoolean() ? 0.5 : 0.9, random);
            workload.verify(killed.open(specimen.format(), false));
            Layer survivor = cut.open(specimen.format(), true);
            workload.verify(survivor);
            if (random.nextInt(16) == 0) {
                if (checkable && !specimen.name().contains("stale")) {
                    // VDI's count of blocks can be kept in step with its map only against a kill.
                    (specimen.format().equals("vdi") ? killed : cut).saveTo(folder);
                    qemu.check(specimen.format(), "disk", true);
                }
                new Workload(survivor).run(survivor, 3, MemoryFolder.Hook::run);
            }
        };
        workload.run(layer, STEPS, MemoryFolder.Hook::run);
        workload.verify(files.crashed(0, random).open(specimen.format(), false));
    }

    @ParameterizedTest
    @MethodSource("specimens")
    void aCallThatMetAFullDiskCanBeRepeated(Specimen specimen) throws IOException {
        MemoryFolder pristine = make(specimen);
        int[] calls = {0};
        MemoryFolder files;
        int failing = 0;
        do {
            files = pristine.crashed(1, random);
            calls[0] = 0;
            int first = failing++;
            // Over all rounds each call fails, in a round with few other failures.
            files.beforeChange = () -> {
                if (calls[0]++ % 24 == first && calls[0] < 200) {
                    throw new IOException("full");
                }
            };
            Layer layer = files.open(specimen.format(), true);
            Workload workload = new Workload(layer);
            workload.run(layer, STEPS, CrashTest::repeatWhileFull);
            workload.verify(files.crashed(0, random).open(specimen.format(), false));
        } while (failing < 24);
        if (specimen.format().equals("qcow2")) {
            files.saveTo(folder);
            qemu.check("qcow2", "disk", false);
        }
    }

    @ParameterizedTest
    @CsvSource({"qcow2, v3, 1", "vdi, dynamic, 1", "vmdk, sparse, 1", "vhd, dynamic, 5"})
    void aLongWriteTakesFewCallsAndNoSync(String format, String variant, int calls) throws IOException {
        MemoryFolder files = make(Specimen.ours(format, variant));
        Layer layer = files.open(format, true);
        MemorySegment data = MemorySegment.ofArray(new byte[3 << 20]).fill((byte) 1);
        layer.write(0, data.asSlice(0, 1 << 20), (_, into) -> into.fill((byte) 0));
        files.writes = 0;
        files.syncs = 0;
        layer.write(1 << 20, data, (_, into) -> into.fill((byte) 0));
        assertThat(files.writes).isLessThanOrEqualTo(calls);
        assertThat(files.syncs).isZero();
    }

    private static void repeatWhileFull(MemoryFolder.Hook call) throws IOException {
        while (true) {
            try {
                call.run();
                return;
            } catch (IOException e) {
                if (!"full".equals(e.getMessage())) {
                    throw e;
                }
            }
        }
    }

    private MemoryFolder make(Specimen specimen) throws IOException {
        specimen.recipe().make(qemu);
        return MemoryFolder.copyOf(folder);
    }
}
