package org.backplane.core.bus;

import org.backplane.core.gate.Section;

/** A chip's interrupt inputs, each the OR of the wires that lead to it. */
public final class InterruptInputs {
    /** Hears of each change of an input, inside the section of the interrupt path. */
    public interface Listener {
        void changed(int input, boolean raised);
    }

    private final Section section;
    private final Listener listener;
    private final int[] raisedWires;
    private volatile boolean muted;

    public InterruptInputs(int count, Section section, Listener listener) {
        this.section = section;
        this.listener = listener;
        this.raisedWires = new int[count];
    }

    public int count() {
        return raisedWires.length;
    }

    /** While muted the chip hears of no change, for when it gets its inputs' levels with the rest of its state. */
    public void mute(boolean mute) {
        muted = mute;
    }

    Section section() {
        return section;
    }

    void wireChanged(int input, boolean raised) {
        raisedWires[input] += raised ? 1 : -1;
        if (raisedWires[input] == (raised ? 1 : 0) && !muted) {
            listener.changed(input, raised);
        }
    }
}
