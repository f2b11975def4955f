package org.backplane.core.gmm;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomDistribution;

/** Random operations on the GMM and on a model in which every machine and image is a plain array of its own. */
class GmmModelTest {
    private static final int PAGES = 1536;
    private static final int SLOTS = 3;

    enum Kind {
        STORE,
        DMA,
        STORE_ZERO,
        INFLATE,
        DEFLATE,
        DISCARD,
        CAPTURE,
        ADOPT,
        RESTORE,
        DROP_IMAGE,
        FUSE,
        COMPACT,
        SHARE_MODULE,
        RESET,
        END,
        MIRROR
    }

    record Operation(Kind kind, int slot, int other, int first, int count, int value) {}

    /** A machine, what its pages should hold, and a copy that only its write monitor keeps up to date. */
    private static final class Subject {
        final FakeMachine real;
        final WriteMonitor monitor;
        final long[] mirror = new long[PAGES];
        final BitSet ballooned = new BitSet();
        long[] model = new long[PAGES];

        Subject(Gmm gmm, int slot) {
            real = new FakeMachine(
                    gmm,
                    "vm" + slot,
                    "memory=6M",
                    "page-fusion=" + (slot == 0 ? "off" : "on"),
                    "large-pages=" + (slot == 2 ? "on" : "off"));
            monitor = real.ram.monitorWrites();
        }

        void become(long[] contents) {
            model = contents.clone();
            ballooned.clear();
        }
    }

    private record Image(
            MemoryImage real,
            @SuppressWarnings("ArrayRecordComponent") long[] model) {}

    private Gmm gmm;
    private final Subject[] machines = new Subject[SLOTS];
    private final Image[] images = new Image[SLOTS];
    private final AtomicInteger openSources = new AtomicInteger();

    @Provide
    Arbitrary<List<Operation>> operations() {
        Arbitrary<Kind> kind = Arbitraries.oneOf(
                Arbitraries.of(Kind.class), Arbitraries.of(Kind.STORE, Kind.DMA, Kind.DISCARD, Kind.CAPTURE));
        Arbitrary<Integer> slot = Arbitraries.of(0, 1, 2);
        Arbitrary<Integer> page =
                Arbitraries.integers().between(0, PAGES - 1).withDistribution(RandomDistribution.uniform());
        return Combinators.combine(kind, slot, slot, page, page, Arbitraries.of(1, 2, 3, 7, 500))
                .as(Operation::new)
                .list()
                .ofMinSize(30)
                .ofMaxSize(80);
    }

    @Property(tries = 60, seed = "5")
    void everyMachineAndImageHoldsWhatItsModelDoes(@ForAll("operations") List<Operation> operations) {
        try (Gmm fresh = new Gmm()) {
            gmm = fresh;
            Arrays.setAll(machines, slot -> new Subject(gmm, slot));
            Arrays.fill(images, null);
            openSources.set(0);
            for (Operation operation : operations) {
                apply(operation);
                Stream.of(machines).forEach(machine -> compare(machine, operation.first()));
            }
            Stream.of(machines).forEach(this::mirror);
            IntStream.range(0, SLOTS).forEach(this::dropImage);
            Stream.of(machines).forEach(machine -> machine.real.ram.close());

            assertThat(gmm.committedBytes()).isZero();
            assertThat(gmm.report().distinctSharedPages()).isZero();
            assertThat(gmm.report().reservedBytes()).isZero();
            assertThat(openSources).hasValue(0);
        }
    }

    private void apply(Operation operation) {
        Subject machine = machines[operation.slot()];
        GuestRam ram = machine.real.ram;
        int from = operation.first();
        int to = Math.min(PAGES, from + operation.count());
        long address = Pages.bytes(from);
        long size = Pages.bytes(to - from);
        switch (operation.kind()) {
            case STORE, DMA, STORE_ZERO -> IntStream.range(from, to).forEach(page -> write(machine, page, operation));
            case INFLATE -> {
                ram.ballooning().inflate(address, size);
                Arrays.fill(machine.model, from, to, 0);
                machine.ballooned.set(from, to);
            }
            case DEFLATE -> {
                ram.ballooning().deflate(address, size);
                machine.ballooned.clear(from, to);
            }
            case DISCARD ->
                IntStream.range(from, to).filter(page -> page % 3 != 0).forEach(page -> {
                    ram.ballooning().discard(Pages.bytes(page), Pages.SIZE);
                    machine.model[page] = 0;
                });
            case CAPTURE -> {
                dropImage(operation.other());
                images[operation.other()] = new Image(ram.capture(), machine.model.clone());
            }
            case ADOPT ->
                Optional.ofNullable(images[operation.other()]).ifPresent(image -> {
                    ram.adopt(image.real());
                    machine.become(image.model());
                });
            case RESTORE -> {
                machine.become(machines[operation.other()].model);
                ram.adopt(sourceOf(machine.model.clone()));
            }
            case DROP_IMAGE -> dropImage(operation.other());
            case FUSE -> gmm.fuse();
            case COMPACT -> gmm.compact();
            case SHARE_MODULE -> ram.shareModule("module", Pages.bytes(100), Pages.bytes(600));
            case RESET -> {
                ram.clear();
                machine.become(new long[PAGES]);
            }
            case END -> {
                ram.close();
                machines[operation.slot()] = new Subject(gmm, operation.slot());
            }
            case MIRROR -> mirror(machine);
        }
    }

    /** Few values, so that there is much to fuse. They stand at the end of the page, where a lazy comparison misses them. */
    private static void write(Subject machine, int page, Operation operation) {
        long value = operation.kind() == Kind.STORE_ZERO ? 0 : 1 + page % operation.value();
        if (operation.kind() == Kind.DMA) {
            machine.real.dma.write(wordOf(page), Long.BYTES, value);
        } else {
            machine.real.store(wordOf(page), value);
        }
        machine.model[page] = value;
        machine.ballooned.clear(page);
    }

    /** Loads only some pages, so that others stay in their source. */
    private void compare(Subject machine, int around) {
        long[] seen = new long[PAGES];
        MemorySegment page = MemorySegment.ofArray(new long[Pages.SIZE / Long.BYTES]);
        Arrays.setAll(seen, number -> switch ((number + around) % 16) {
            case 0, 1, 2 -> machine.real.load(wordOf(number));
            case 3 -> machine.real.dma.read(wordOf(number), Long.BYTES);
            default -> machine.real.ram.readPage(Pages.bytes(number), page) ? lastWord(page) : 0;
        });
        assertThat(Arrays.mismatch(seen, machine.model)).as("first wrong page").isNegative();
        assertThat(machine.real.ram.ballooning().bytes()).isEqualTo(Pages.bytes(machine.ballooned.cardinality()));
    }

    private void mirror(Subject machine) {
        machine.monitor.takeDirty().stream().forEach(page -> machine.mirror[page] = machine.real.load(wordOf(page)));
        assertThat(Arrays.mismatch(machine.mirror, machine.model))
                .as("first page that changed unnoticed")
                .isNegative();
    }

    private void dropImage(int slot) {
        if (images[slot] != null) {
            long[] seen = new long[PAGES];
            MemorySegment page = MemorySegment.ofArray(new long[Pages.SIZE / Long.BYTES]);
            try (MemoryImage image = images[slot].real()) {
                for (long at = image.nextPresent(0); at >= 0; at = image.nextPresent(at + Pages.SIZE)) {
                    seen[Pages.numberOf(at)] = image.read(at, page) ? lastWord(page) : 0;
                }
            }
            assertThat(Arrays.mismatch(seen, images[slot].model()))
                    .as("first wrong page of an image")
                    .isNegative();
            images[slot] = null;
        }
    }

    private PageSource sourceOf(long[] contents) {
        openSources.incrementAndGet();
        return new PageSource() {
            @Override
            public long nextPresent(long page) {
                return IntStream.range(Pages.numberOf(page), PAGES)
                        .filter(number -> contents[number] != 0)
                        .mapToLong(Pages::bytes)
                        .findFirst()
                        .orElse(-1);
            }

            @Override
            public void read(long page, MemorySegment into) {
                into.fill((byte) 0).set(ValueLayout.JAVA_LONG, wordOf(0), contents[Pages.numberOf(page)]);
            }

            @Override
            public void close() {
                openSources.decrementAndGet();
            }
        };
    }

    private static long wordOf(int page) {
        return Pages.bytes(page + 1) - Long.BYTES;
    }

    private static long lastWord(MemorySegment page) {
        return page.get(ValueLayout.JAVA_LONG, wordOf(0));
    }
}
