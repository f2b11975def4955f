package org.backplane.drivers.diskfilters;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.block.BlockPort;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Task;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.bench.Fixtures;

/** A back end that takes every liberty: it carries requests out in any order, answers them in another, and has a write cache. */
final class ShuffledDisk {
    private final Random random;
    private final MemorySegment cached;
    private final MemorySegment durable;
    private final List<Runnable> steps = new ArrayList<>();
    private final Set<BlockRequest> open = new HashSet<>();
    private double againChance;
    private double errorChance;

    ShuffledDisk(Random random, int sectors) {
        this.random = random;
        cached = MemorySegment.ofArray(new long[sectors * Medium.SECTOR_SIZE / Long.BYTES]);
        durable = MemorySegment.ofArray(new long[sectors * Medium.SECTOR_SIZE / Long.BYTES]);
    }

    DriverType type() {
        return Fixtures.backEnd(TypeInfo.of("shuffled", "A fixture"), BlockConnector.LUN, BackEnd::new);
    }

    void misbehave(double again, double error) {
        againChance = again;
        errorChance = error;
    }

    /** The first word of a sector, as of the last flush. */
    long durable(int sector) {
        return durable.get(ValueLayout.JAVA_LONG, (long) sector * Medium.SECTOR_SIZE);
    }

    /** Carries out or answers one request. Returns false if there is none. */
    boolean step() {
        if (steps.isEmpty()) {
            return false;
        }
        steps.remove(random.nextInt(steps.size())).run();
        return true;
    }

    private BlockStatus carryOut(BlockRequest request) {
        if (random.nextDouble() < againChance) {
            return BlockStatus.AGAIN;
        }
        if (random.nextDouble() < errorChance) {
            return BlockStatus.ERROR;
        }
        MemorySegment range = cached.asSlice(request.offset(), request.length());
        switch (request.operation()) {
            case READ -> request.copyFrom(0, range);
            case WRITE -> request.copyTo(0, range);
            case FLUSH -> durable.copyFrom(cached);
            case DISCARD ->
                range.asSlice(0, random.nextBoolean() ? 0 : request.length()).fill((byte) 0);
        }
        return BlockStatus.OK;
    }

    private final class BackEnd implements Driver, BlockConnector {
        private final DriverContext context;
        private final Link<BlockPort> above;
        private final Task answerAll;
        private Runnable atRest = () -> {};
        private boolean suspended = true;

        BackEnd(DriverContext context) {
            this.context = context;
            above = context.above(BlockConnector.LUN, this);
            answerAll = context.task("answerAll", this::answerAll);
        }

        @Override
        public State state() {
            return State.NONE;
        }

        @Override
        public void suspend() {
            suspended = true;
            atRest = context.finishLater();
            answerAll.schedule();
        }

        @Override
        public void resume() {
            suspended = false;
        }

        @Override
        public Medium medium() {
            return new Medium("shuffled", cached.byteSize(), false);
        }

        @Override
        public void submit(BlockRequest request) {
            if (!open.add(request)) {
                throw new AssertionError(request + " is open already");
            }
            if (suspended || random.nextInt(8) == 0) {
                answer(request, carryOut(request));
            } else {
                steps.add(() -> {
                    BlockStatus status = carryOut(request);
                    steps.add(() -> context.criticalSection().run(() -> answer(request, status)));
                });
            }
        }

        private void answerAll() {
            if (step()) {
                answerAll.schedule();
            } else {
                atRest.run();
            }
        }

        private void answer(BlockRequest request, BlockStatus status) {
            open.remove(request);
            Objects.requireNonNull(above.peer()).completed(request, status);
        }
    }
}
