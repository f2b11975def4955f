package org.backplane.drivers.diskfilters;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.machine.InstanceReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.backplane.bench.MemoryDisk;
import org.backplane.block.BlockFilter;
import org.backplane.block.Disk;
import org.backplane.block.GuestData;
import org.backplane.block.Outcome;

/** A controller on the bench, with filters above a disk in memory. It counts in sectors, each filled with one byte. */
final class Rig implements AutoCloseable {
    static final String CHAIN = "controller0/0";
    static final int SECTOR = Medium.SECTOR_SIZE;

    final MemoryDisk medium = new MemoryDisk(24 << 20);
    final MemoryDisk other = new MemoryDisk("other", new byte[1 << 20]);
    final CacheBudget budget;
    final FaultsType faults = new FaultsType();
    final Bench bench;

    private final Map<String, Controller> controllers = new HashMap<>();

    Rig(String... filters) {
        this(new CacheBudget(), filters);
    }

    Rig(CacheBudget budget, String... filters) {
        this.budget = budget;
        bench = Bench.builder()
                .containingFailures()
                .types(medium.type(), other.type(), new CacheType(budget), new ThrottleType(), faults)
                .types(Fixtures.filter(TypeInfo.of("tardy", "A fixture"), BlockConnector.LUN, Tardy::new))
                .device(Fixtures.device(TypeInfo.of("controller", "A fixture"), Controller::new))
                .chain(Stream.concat(Stream.of(filters), Stream.of(medium.name()))
                        .toArray(String[]::new))
                .start();
    }

    Machine machine() {
        return bench.machine();
    }

    /** Gives a command. The list gets its outcome, now or later. */
    List<Outcome> start(BiConsumer<Disk, Consumer<Outcome>> command) {
        return start(machine(), command);
    }

    List<Outcome> startWrite(long sector, int count, int value) {
        return start((disk, done) -> disk.write(
                sector * SECTOR,
                (long) count * SECTOR,
                (_, piece) -> {
                    piece.fill((byte) value);
                    return true;
                },
                done));
    }

    List<Outcome> startRead(long sector, int count) {
        return start((disk, done) -> disk.read(sector * SECTOR, (long) count * SECTOR, (_, _) -> true, done));
    }

    List<Outcome> flush() {
        return start(Disk::flush);
    }

    void write(long sector, int count, int value) {
        assertThat(startWrite(sector, count, value)).containsExactly(Outcome.OK);
    }

    byte[] read(long sector, int count) {
        return read(machine(), sector, count);
    }

    byte[] read(Machine machine, long sector, int count) {
        byte[] data = new byte[count * SECTOR];
        GuestData into = (position, piece) -> {
            MemorySegment.ofArray(data).asSlice(position).copyFrom(piece);
            return true;
        };
        assertThat(start(machine, (disk, done) -> disk.read(sector * SECTOR, data.length, into, done)))
                .containsExactly(Outcome.OK);
        return valuesOf(data, 0, count);
    }

    /** What the medium itself has. */
    byte[] stored(int sector, int count) {
        return valuesOf(medium.bytes(), sector, count);
    }

    /** Has the medium answer each write in this way. */
    void answerWrites(BlockStatus status) {
        medium.answer(request -> request.operation() == BlockRequest.Operation.WRITE ? status : BlockStatus.OK);
    }

    void release() {
        medium.release();
        bench.settle();
    }

    /** The drivers that have failed. */
    List<String> failures() {
        return machine().inspect("controller0").report().chains().stream()
                .flatMap(chain -> chain.drivers().stream())
                .filter(driver -> driver.failure().isPresent())
                .map(InstanceReport::type)
                .toList();
    }

    @Override
    public void close() {
        if (machine().status() != Machine.Status.OFF) {
            assertThat(failures()).isEmpty();
        }
        bench.close();
    }

    private List<Outcome> start(Machine machine, BiConsumer<Disk, Consumer<Outcome>> command) {
        List<Outcome> outcomes = new ArrayList<>();
        Controller controller = Objects.requireNonNull(controllers.get(machine.name()));
        controller.section.run(() -> command.accept(controller.disk, outcomes::add));
        bench.settle();
        return outcomes;
    }

    private static byte[] valuesOf(byte[] data, int first, int count) {
        byte[] values = new byte[count];
        for (int i = 0; i < count; i++) {
            int start = (first + i) * SECTOR;
            values[i] = data[start];
            if (Arrays.mismatch(data, start, start + SECTOR - 1, data, start + 1, start + SECTOR) >= 0) {
                throw new AssertionError("sector " + (first + i) + " is a mixture");
            }
        }
        return values;
    }

    /** Keeps back the first answer for a second. */
    private static final class Tardy extends BlockFilter {
        private final DriverContext context;
        private boolean first = true;

        Tardy(DriverContext context) {
            super(context);
            this.context = context;
        }

        @Override
        protected void completed(BlockRequest request, BlockStatus status) {
            if (first) {
                first = false;
                at(context.now() + Duration.ofSeconds(1).toNanos(), () -> answer(request, status));
            } else {
                answer(request, status);
            }
        }
    }

    private final class Controller implements Device {
        final Disk disk;
        final CriticalSection section;

        Controller(DeviceContext context) {
            disk = new Disk(context, 0, () -> {});
            section = context.criticalSection();
            controllers.put(context.machineName(), this);
        }

        @Override
        public State state() {
            return State.NONE;
        }

        @Override
        public void reset() {
            disk.abandonAll();
        }

        @Override
        public void suspend() {
            disk.suspend();
        }

        @Override
        public void resume() {
            disk.resume();
        }
    }
}
