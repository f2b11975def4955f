package org.backplane.drivers.diskfilters;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.backplane.api.block.PowerCut;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.backplane.block.Disk;
import org.backplane.block.GuestData;
import org.backplane.block.Outcome;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random commands through random stacks of filters, which change meanwhile. Each command must end once, each read must
 * fit the {@link History}, and so must the medium when a flush succeeds. {@code -Dseeds=N} runs more of them.
 */
class RandomStacksTest {
    private static final int SECTORS = 384;
    private static final int STEPS = 1500;
    private static final List<String> FILTERS = List.of(
            "cache,size=64K",
            "cache,size=128K",
            "cache",
            "throttle,iops=2000",
            "throttle,rate=4M,burst=0",
            "faults,latency=1ms",
            "faults,lose-unflushed",
            "faults,lose-unflushed,buffer=16K,latency=300us",
            "faults,torn-writes,buffer=64K");
    private static final List<String> FAILING_FILTERS = List.of(
            "faults,write-errors=40-42,read-errors=99",
            "faults,read-error-chance=5%,write-error-chance=5%,flush-error-chance=5%,torn-writes");

    /** The controller keeps a command until it has ended, and gives it again to a new {@link Disk}. */
    private record Command(BiConsumer<Disk, Consumer<Outcome>> give, Consumer<Outcome> ended) {}

    private final History history = new History(SECTORS);
    private final CacheBudget budget = new CacheBudget();
    private final Set<Command> open = new LinkedHashSet<>();
    private final List<String> stack = new ArrayList<>();
    private Random random;
    private ShuffledDisk medium;
    private Bench bench;
    private Controller controller;
    private boolean withErrors;
    private long lastCut;

    static IntStream seeds() {
        return IntStream.range(0, Integer.getInteger("seeds", 16));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void nothingIsLostRepeatedOrMovedPastAFlush(int seed) {
        random = new Random(seed);
        withErrors = seed % 2 == 1;
        medium = new ShuffledDisk(random, SECTORS);
        medium.misbehave(seed % 4 >= 2 ? 0.1 : 0, withErrors ? 0.03 : 0);
        try (Bench started = Bench.builder()
                .types(medium.type(), new CacheType(budget), new ThrottleType(), new FaultsType())
                .device(Fixtures.device(TypeInfo.of("controller", "A fixture"), Controller::new))
                .chain("shuffled")
                .start()) {
            bench = started;
            insert();
            for (int step = 0; step < STEPS; step++) {
                step();
                bench.settle();
            }
            finish();
        }
        assertThat(budget.used()).isZero();
    }

    private void step() {
        int choice = random.nextInt(100);
        if (choice < 30 && open.size() < 12) {
            command();
        } else if (choice < 85) {
            medium.step();
        } else if (choice < 97) {
            bench.advance(Duration.ofMillis(random.nextInt(20) == 0 ? 5000 : random.nextInt(8)));
        } else if (random.nextInt(4) > 0) {
            change();
        } else {
            bench.machine().pause();
            change();
            bench.machine().resume();
        }
    }

    private void change() {
        Machine machine = bench.machine();
        switch (random.nextInt(12)) {
            case 0, 1, 2 -> insert();
            case 3, 4 -> anyFilter().ifPresent(this::remove);
            case 5 -> anyFilter().ifPresent(filter -> bench.reload(Rig.CHAIN + "/" + filter));
            case 6 -> bench.reload(random.nextBoolean() ? "controller0" : Rig.CHAIN + "/shuffled");
            case 7 -> bench.rebuild();
            case 8 -> unlessRefused(() -> machine.replace(Rig.CHAIN, ConfigNode.of("shuffled")));
            case 9 -> budget.setLimit(random.nextInt(4) * (128L << 10));
            case 10 -> {
                notePowerCut();
                machine.reset();
            }
            default ->
                machine.lookUp(Rig.CHAIN, PowerCut.class).ifPresent(power -> {
                    notePowerCut();
                    power.cut();
                });
        }
    }

    private void notePowerCut() {
        lastCut = history.now();
        if (stack.stream().anyMatch(filter -> filter.startsWith("faults"))) {
            history.powerCut();
        }
    }

    private void insert() {
        List<String> choices = withErrors && random.nextInt(4) == 0 ? FAILING_FILTERS : FILTERS;
        if (stack.size() < 4) {
            String filter = choices.get(random.nextInt(choices.size()));
            stack.add(bench.machine().insert(Rig.CHAIN, ConfigNode.parse(filter)));
        }
    }

    private Optional<String> anyFilter() {
        return stack.isEmpty() ? Optional.empty() : Optional.of(stack.get(random.nextInt(stack.size())));
    }

    private void remove(String filter) {
        unlessRefused(() -> {
            bench.machine().remove(Rig.CHAIN, filter);
            stack.remove(filter);
        });
    }

    private static void unlessRefused(Runnable change) {
        try {
            change.run();
        } catch (MachineException e) {
            assertThat(e).hasMessageContaining("would lose data");
        }
    }

    private void command() {
        int count = 1 + random.nextInt(random.nextInt(8) == 0 ? 128 : 12);
        int first = random.nextInt(random.nextBoolean() ? 32 : SECTORS - count + 1);
        switch (random.nextInt(12)) {
            case 0, 1, 2, 3, 4 -> read(first, count);
            case 5, 6, 7, 8, 9 -> write(first, count);
            case 10 -> flush();
            default -> discard(first, count);
        }
    }

    private void read(int first, int count) {
        long began = history.now();
        MemorySegment data = MemorySegment.ofArray(new long[count * Rig.SECTOR / Long.BYTES]);
        GuestData into = (position, piece) -> {
            data.asSlice(position).copyFrom(piece);
            return true;
        };
        give((disk, done) -> disk.read(bytes(first), bytes(count), into, done), outcome -> {
            for (int i = 0; outcome == Outcome.OK && i < count; i++) {
                history.check("a read", first + i, data.get(ValueLayout.JAVA_LONG, bytes(i)), began);
            }
        });
    }

    private void write(int first, int count) {
        History.Change change = history.begin(first, count, true);
        GuestData from = (_, piece) -> {
            piece.elements(ValueLayout.JAVA_LONG).forEach(word -> word.set(ValueLayout.JAVA_LONG, 0, change.value));
            return true;
        };
        give(
                (disk, done) -> disk.write(bytes(first), bytes(count), from, done),
                outcome -> history.end(change, outcome == Outcome.OK));
    }

    private void discard(int first, int count) {
        History.Change change = history.begin(first, count, false);
        give((disk, done) -> disk.discard(bytes(first), bytes(count), done), _ -> history.end(change, false));
    }

    private void flush() {
        long began = history.now();
        give(Disk::flush, outcome -> {
            if (outcome == Outcome.OK) {
                IntStream.range(0, SECTORS)
                        .forEach(sector -> history.check("the medium", sector, medium.durable(sector), began));
                history.flushed(began);
            }
        });
    }

    private void give(BiConsumer<Disk, Consumer<Outcome>> give, Consumer<Outcome> ended) {
        long began = history.now();
        Command command = new Command(give, outcome -> {
            if (!withErrors && began > lastCut) {
                assertThat(outcome).isEqualTo(Outcome.OK);
            }
            ended.accept(outcome);
        });
        open.add(command);
        controller.section.run(() -> controller.give(command));
    }

    /** With the causes of errors gone, every filter can leave, and the medium has all. */
    private void finish() {
        medium.misbehave(0, 0);
        awaitCommands();
        List.copyOf(stack).forEach(this::remove);
        assertThat(stack).isEmpty();
        withErrors = false;
        flush();
        read(0, SECTORS);
        awaitCommands();
    }

    private void awaitCommands() {
        for (int round = 0; round < 100_000 && !open.isEmpty(); round++) {
            medium.step();
            bench.advance(Duration.ofMillis(10));
        }
        assertThat(open).isEmpty();
    }

    private static long bytes(int sectors) {
        return (long) sectors * Rig.SECTOR;
    }

    private final class Controller implements Device {
        private final Disk disk;
        private final CriticalSection section;

        Controller(DeviceContext context) {
            disk = new Disk(context, 0, () -> {
                throw new AssertionError("the medium has not changed");
            });
            section = context.criticalSection();
            controller = this;
        }

        void give(Command command) {
            command.give().accept(disk, outcome -> {
                assertThat(open.remove(command)).as("the command is open").isTrue();
                command.ended().accept(outcome);
            });
        }

        @Override
        public State state() {
            return State.NONE;
        }

        @Override
        public void reset() {
            disk.abandonAll();
            open.forEach(command -> command.ended().accept(Outcome.IO_ERROR));
            open.clear();
        }

        @Override
        public void restored() {
            open.forEach(this::give);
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
