package org.backplane.devices.vmmdev;

import org.backplane.api.device.InterruptLine;
import org.backplane.api.state.State;

/** What the card has to tell the guest. It interrupts while an event that the guest wants has not been fetched. */
final class Events {
    static final int HGCM = 1 << 1;
    static final int RESTORED = 1 << 4;
    static final int SEAMLESS_MODE_CHANGE_REQUEST = 1 << 5;
    static final int BALLOON_CHANGE_REQUEST = 1 << 6;
    static final int MOUSE_POSITION_CHANGED = 1 << 9;

    private static final int ACKNOWLEDGE_EVENTS = 41;
    private static final int CTL_GUEST_FILTER_MASK = 42;

    static final class Bits implements State {
        int pending;
        int wanted;

        /** Events that pass the guest's filter all the same. */
        int forced;
    }

    private final Bits bits;
    private final InterruptLine interrupt;

    Events(Bits bits, InterruptLine interrupt, Requests requests) {
        this.bits = bits;
        this.interrupt = interrupt;
        requests.answer(ACKNOWLEDGE_EVENTS, 4, request -> {
            request.set(0, Integer.BYTES, due());
            bits.pending &= ~due();
            update();
        });
        requests.answer(CTL_GUEST_FILTER_MASK, 8, request -> {
            bits.wanted = (bits.wanted | request.getInt(0)) & ~request.getInt(4);
            update();
        });
    }

    void raise(int event) {
        bits.pending |= event;
        update();
    }

    void setForced(int event, boolean forced) {
        bits.forced = forced ? bits.forced | event : bits.forced & ~event;
        update();
    }

    boolean arePending() {
        return due() != 0;
    }

    private int due() {
        return bits.pending & (bits.wanted | bits.forced);
    }

    private void update() {
        interrupt.set(arePending());
    }
}
