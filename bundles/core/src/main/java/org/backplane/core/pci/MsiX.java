package org.backplane.core.pci;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.backplane.api.device.IoHandler;
import org.backplane.api.engine.SystemBus;
import org.backplane.api.state.StateTree;

/** The MSI-X capability of PCI 3.0, section 6.8.2. As a handler it is the BAR with the table and the pending bits. */
final class MsiX extends MessageCapability implements IoHandler {
    private static final int ID = 0x11;
    private static final int CONTROL = 2;
    private static final int TABLE = 4;
    private static final int PENDING_BIT_ARRAY = 8;
    private static final int SIZE = 12;
    private static final int CONTROL_FUNCTION_MASK = 0x4000;
    private static final int CONTROL_ENABLE = 0x8000;
    private static final int MAX_VECTORS = 2048;

    private static final int ENTRY_SIZE = 16;
    private static final int ENTRY_DATA = 8;
    private static final int ENTRY_CONTROL = 12;
    private static final int ENTRY_MASKED = 1;

    private final ConfigSpace config;
    private final int offset;
    private final ByteBuffer table;

    MsiX(BusFunction function, ConfigSpace config, int vectors, int barIndex) {
        super(function, vectors);
        if (vectors < 1 || vectors > MAX_VECTORS) {
            throw new IllegalArgumentException("MSI-X has 1 to " + MAX_VECTORS + " vectors, not " + vectors);
        }
        this.config = config;
        this.offset = config.addCapability(ID, SIZE);
        this.table = ByteBuffer.allocate(vectors * ENTRY_SIZE).order(ByteOrder.LITTLE_ENDIAN);
        config.set(offset + CONTROL, 2, vectors - 1);
        config.allow(offset + CONTROL, 2, CONTROL_ENABLE | CONTROL_FUNCTION_MASK);
        config.set(offset + TABLE, 4, barIndex);
        config.set(offset + PENDING_BIT_ARRAY, 4, pendingOffset() | barIndex);
        reset();
    }

    /** The table is in the lower half, and the pending bits in the upper. */
    long barSize() {
        return 2 * pendingOffset();
    }

    @Override
    public boolean isEnabled() {
        return (config.get(offset + CONTROL, 2) & CONTROL_ENABLE) != 0;
    }

    @Override
    public long read(long at, int size) {
        if (at < table.capacity()) {
            return Integer.toUnsignedLong(table.getInt((int) at));
        }
        long bits = 0;
        for (int bit = 0; at >= pendingOffset() && bit < Integer.SIZE; bit++) {
            bits |= pending.get((int) (at - pendingOffset()) * Byte.SIZE + bit) ? 1L << bit : 0;
        }
        return bits;
    }

    @Override
    public void write(long at, int size, long value) {
        if (at < table.capacity()) {
            table.putInt((int) at, (int) (at % ENTRY_SIZE == ENTRY_CONTROL ? value & ENTRY_MASKED : value));
            sendPending();
        }
    }

    @Override
    public int minSize() {
        return Integer.BYTES;
    }

    @Override
    public int maxSize() {
        return Integer.BYTES;
    }

    @Override
    boolean isMasked(int vector) {
        return (config.get(offset + CONTROL, 2) & CONTROL_FUNCTION_MASK) != 0
                || table.getInt(vector * ENTRY_SIZE + ENTRY_CONTROL) != 0;
    }

    @Override
    long address(int vector) {
        return table.getLong(vector * ENTRY_SIZE) & ~3L;
    }

    @Override
    int data(int vector) {
        return table.getInt(vector * ENTRY_SIZE + ENTRY_DATA);
    }

    @Override
    String layout() {
        return "msi-x " + table.capacity() / ENTRY_SIZE + " at " + offset;
    }

    @Override
    StateTree save() {
        byte[] entries = new byte[table.capacity()];
        table.get(0, entries);
        return super.save().with("table", entries);
    }

    @Override
    void load(StateTree stored) {
        super.load(stored);
        table.put(0, stored.get("table", byte[].class));
    }

    @Override
    void reset() {
        super.reset();
        for (int at = 0; at < table.capacity(); at += Integer.BYTES) {
            table.putInt(at, at % ENTRY_SIZE == ENTRY_CONTROL ? ENTRY_MASKED : 0);
        }
    }

    private long pendingOffset() {
        return Math.max(SystemBus.PAGE_SIZE / 2, Integer.highestOneBit(2 * table.capacity() - 1));
    }
}
