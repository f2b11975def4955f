package org.backplane.bench;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.block.BlockPort;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;

/**
 * The far end of a disk chain, in memory. The test sees its bytes and its requests, and says when and how it answers:
 *
 * {@snippet :
 * MemoryDisk disk = new MemoryDisk(1 << 20);
 * Bench bench = Bench.builder().types(disk.type()).device(new MyControllerType()).chain(disk.name()).start();
 * }
 */
public final class MemoryDisk {
    private final String name;
    private final byte[] bytes;
    private final DriverType type;
    private final Recording<String> requests = new Recording<>();
    private final List<Runnable> held = new ArrayList<>();
    private Function<BlockRequest, BlockStatus> answers = _ -> BlockStatus.OK;
    private boolean readOnly;
    private boolean holding;

    /** A disk of zeros, whose driver type is {@code memory-disk}. */
    public MemoryDisk(int size) {
        this("memory-disk", new byte[size]);
    }

    /** A disk that works on the given array. */
    public MemoryDisk(String name, byte[] bytes) {
        this.name = name;
        this.bytes = bytes;
        type = Fixtures.backEnd(TypeInfo.of(name, "Part of the bench"), BlockConnector.LUN, BackEnd::new);
    }

    public String name() {
        return name;
    }

    public DriverType type() {
        return type;
    }

    /** The disk's own array. */
    public byte[] bytes() {
        return bytes;
    }

    public MemoryDisk readOnly() {
        readOnly = true;
        return this;
    }

    /** Chooses the answers from now on. A request takes effect only if it gets {@link BlockStatus#OK}. */
    public void answer(Function<BlockRequest, BlockStatus> choice) {
        answers = choice;
    }

    /** The requests since the last call, such as {@code read of 512 bytes at 0} and {@code flush}. */
    public List<String> takeRequests() {
        return requests.take();
    }

    /** Keeps requests waiting, until {@link #release} or until the driver is suspended. */
    public void hold() {
        holding = true;
    }

    /** Answers the waiting requests, the newest first, and holds no more. Settle the bench afterwards. */
    public void release() {
        holding = false;
        answerHeld();
    }

    private void answerHeld() {
        while (!held.isEmpty()) {
            held.removeLast().run();
        }
    }

    private BlockStatus serve(BlockRequest request) {
        BlockStatus status = answers.apply(request);
        if (status == BlockStatus.OK) {
            MemorySegment range = MemorySegment.ofArray(bytes).asSlice(request.offset(), request.length());
            switch (request.operation()) {
                case READ -> request.copyFrom(0, range);
                case WRITE -> request.copyTo(0, range);
                case DISCARD -> range.fill((byte) 0);
                case FLUSH -> {}
            }
        }
        return status;
    }

    private final class BackEnd implements Driver, BlockConnector {
        private final CriticalSection section;
        private final Link<BlockPort> above;
        private boolean suspended;

        BackEnd(DriverContext context) {
            section = context.criticalSection();
            above = context.above(BlockConnector.LUN, this);
        }

        @Override
        public State state() {
            return State.NONE;
        }

        @Override
        public void suspend() {
            suspended = true;
            answerHeld();
        }

        @Override
        public void resume() {
            suspended = false;
        }

        @Override
        public Medium medium() {
            return new Medium(name, bytes.length, readOnly);
        }

        @Override
        public void submit(BlockRequest request) {
            requests.add(request.toString());
            if (holding && !suspended) {
                held.add(() -> section.run(() -> complete(request)));
            } else {
                complete(request);
            }
        }

        private void complete(BlockRequest request) {
            BlockStatus status = serve(request);
            BlockPort port = above.peer();
            if (port != null) {
                port.completed(request, status);
            }
        }
    }
}
