package org.backplane.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.InterruptController;
import org.backplane.api.board.LocalApic;
import org.backplane.api.board.PciInterruptRouter;
import org.backplane.api.device.DeviceType;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;

/** The chip through which the bench watches and drives the interrupt path. It comes after any real one. */
final class Probe implements InterruptController, PciInterruptRouter, LocalApic {
    private static final int INPUTS = 24;
    private static final int LINKS = 4;

    /** Like any chip it has its inputs' levels in its state, so they go back with a revert. */
    static final class Levels implements State {
        final boolean[] inputs = new boolean[INPUTS];
        final boolean[] links = new boolean[LINKS];
    }

    private final AtomicIntegerArray edges = new AtomicIntegerArray(INPUTS);
    private final Recording<Bench.Message> messages = new Recording<>();
    private final List<InterruptLine> wires = new ArrayList<>();
    private Levels levels = new Levels();
    private @Nullable BoardContext board;

    /** A copy of the machine gets a probe of its own, which nobody looks at. */
    DeviceType type(String machineName) {
        return Fixtures.device(Fixtures.chipInfo("bench-probe"), context -> {
            Probe probe = context.machineName().equals(machineName) ? this : new Probe();
            State state = probe.install(context.board());
            return () -> state;
        });
    }

    BoardContext board() {
        return Objects.requireNonNull(board);
    }

    InterruptLine wire(int input) {
        return wires.get(input);
    }

    synchronized boolean isRaised(int input) {
        return levels.inputs[input];
    }

    int edges(int input) {
        return edges.get(input);
    }

    synchronized boolean isLinkRaised(int link) {
        return levels.links[link];
    }

    List<Bench.Message> takeMessages() {
        return messages.take();
    }

    @Override
    public synchronized void setInput(int input, boolean raised) {
        levels.inputs[input] = raised;
        edges.addAndGet(input, raised ? 1 : 0);
    }

    @Override
    public synchronized void setLink(int link, boolean raised) {
        levels.links[link] = raised;
    }

    @Override
    public void deliver(long address, int data) {
        messages.add(new Bench.Message(address, data));
    }

    @Override
    public int acknowledge(int cpu) {
        return -1;
    }

    @Override
    public void setExternalInterrupt(boolean raised) {}

    @Override
    public int taskPriority(int cpu) {
        return 0;
    }

    @Override
    public void setTaskPriority(int cpu, int priority) {}

    @Override
    public long readMsr(int cpu, int msr) {
        return 0;
    }

    @Override
    public boolean writeMsr(int cpu, int msr, long value) {
        return false;
    }

    private synchronized State install(BoardContext context) {
        levels = new Levels();
        wires.clear();
        board = context;
        context.provide(InterruptController.class, this);
        context.provide(PciInterruptRouter.class, this);
        context.provide(LocalApic.class, this);
        IntStream.range(0, INPUTS).mapToObj(context::systemInterrupt).forEach(wires::add);
        return levels;
    }
}
