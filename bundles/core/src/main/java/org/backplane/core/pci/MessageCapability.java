package org.backplane.core.pci;

import java.util.BitSet;
import java.util.Objects;
import org.backplane.api.device.MessageInterrupts;
import org.backplane.api.state.StateTree;

/** What MSI and MSI-X share: vectors that are sent at once, or kept pending while they are masked. */
abstract sealed class MessageCapability implements MessageInterrupts permits Msi, MsiX {
    final BitSet pending = new BitSet();

    private final BusFunction function;
    private final int vectors;

    MessageCapability(BusFunction function, int vectors) {
        this.function = function;
        this.vectors = vectors;
    }

    abstract boolean isMasked(int vector);

    abstract long address(int vector);

    abstract int data(int vector);

    abstract String layout();

    @Override
    public final void signal(int vector) {
        Objects.checkIndex(vector, vectors);
        function.section().enter();
        try {
            if (isEnabled()) {
                pending.set(vector);
                sendIfAllowed(vector);
            }
        } finally {
            function.section().leave();
        }
    }

    final void sendPending() {
        for (int vector = pending.nextSetBit(0); vector >= 0; vector = pending.nextSetBit(vector + 1)) {
            sendIfAllowed(vector);
        }
    }

    StateTree save() {
        return StateTree.EMPTY.with("pending", pending.toByteArray());
    }

    void load(StateTree stored) {
        pending.clear();
        pending.or(BitSet.valueOf(stored.get("pending", byte[].class)).get(0, vectors));
    }

    void reset() {
        pending.clear();
    }

    private void sendIfAllowed(int vector) {
        if (function.isLive() && isEnabled() && !isMasked(vector)) {
            pending.clear(vector);
            function.sendMessage(address(vector), data(vector));
        }
    }
}
