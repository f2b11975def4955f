package org.backplane.virtio;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.backplane.api.state.State;

/** A queue's registers, its place in the rings, and the requests that the device has. */
final class QueueState implements State {
    int size;
    int vector = Interrupts.NO_VECTOR;
    boolean enabled;
    long descriptorTable;
    long availableRing;
    long usedRing;

    /** The available ring's index when it was last read. Like the next two, it wraps at 16 bits. */
    int seenAvailable;

    int nextAvailable;
    int nextUsed;
    long nextId;

    /** In no order. Each knows its place here. */
    final List<Chain> pending = new ArrayList<>();

    /** A bit for each descriptor of the table that belongs to a pending request. */
    final byte[] busy = new byte[Virtqueue.MAX_SIZE / Byte.SIZE];

    @Override
    public void validate() {
        if (enabled) {
            State.requireRange("size", size, 1, Virtqueue.MAX_SIZE);
            State.requireRange("the number of bits in size", Integer.bitCount(size), 1, 1);
        }
        State.requireRange("seenAvailable", seenAvailable, 0, 0xffff);
        State.requireRange("nextAvailable", nextAvailable, 0, 0xffff);
        for (int place = 0; place < pending.size(); place++) {
            State.requireRange("a request's place", pending.get(place).place, place, place);
        }
    }

    /** Returns false if the descriptor is taken already. */
    boolean claim(int descriptor) {
        int bits = busy[descriptor / Byte.SIZE];
        int bit = 1 << descriptor % Byte.SIZE;
        busy[descriptor / Byte.SIZE] = (byte) (bits | bit);
        return (bits & bit) == 0;
    }

    void add(Chain chain) {
        chain.id = nextId++;
        chain.place = pending.size();
        pending.add(chain);
    }

    @SuppressWarnings("ReferenceEquality") // After a reset, another request may have the place.
    boolean holds(Chain chain) {
        return chain.place < pending.size() && pending.get(chain.place) == chain;
    }

    void remove(Chain chain) {
        Chain last = pending.getLast();
        last.place = chain.place;
        pending.set(chain.place, last);
        pending.removeLast();
        for (int piece = 0; piece < chain.pieceCount(); piece++) {
            int descriptor = chain.descriptor(piece);
            busy[descriptor / Byte.SIZE] &= (byte) ~(1 << descriptor % Byte.SIZE);
        }
    }

    /** What a driver's reset does. Ids go on, so that a late answer is not taken for one to a new request. */
    void clear(int maxSize) {
        size = maxSize;
        vector = Interrupts.NO_VECTOR;
        enabled = false;
        descriptorTable = 0;
        availableRing = 0;
        usedRing = 0;
        seenAvailable = 0;
        nextAvailable = 0;
        nextUsed = 0;
        pending.clear();
        Arrays.fill(busy, (byte) 0);
    }
}
