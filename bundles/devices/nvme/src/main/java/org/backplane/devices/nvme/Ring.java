package org.backplane.devices.nvme;

import org.backplane.api.state.State;

/** A queue in guest memory. It is empty when its head is at its tail, so one entry always stays free. */
abstract class Ring implements State {
    /** That of the admin queues, which is fixed. The I/O queues have the same. */
    static final int MAX_ENTRIES = 4096;

    long address;
    int entries = 2;
    int head;
    int tail;

    @Override
    public void validate() {
        State.requireRange("entries", entries, 2, MAX_ENTRIES);
        State.requireRange("head", head, 0, entries - 1);
        State.requireRange("tail", tail, 0, entries - 1);
    }

    boolean isEmpty() {
        return head == tail;
    }

    boolean isFull() {
        return after(tail) == head;
    }

    int after(int index) {
        return (index + 1) % entries;
    }

    /** How many entries lie between the head and an index. */
    int distanceTo(int index) {
        return Math.floorMod(index - head, entries);
    }
}
