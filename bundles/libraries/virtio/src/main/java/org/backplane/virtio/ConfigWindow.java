package org.backplane.virtio;

import java.util.function.Consumer;
import org.backplane.api.device.IoHandler;
import org.backplane.api.state.State;

/**
 * The PCI configuration access capability (virtio 1.2, section 4.1.4.9): a way to the structures for firmware that
 * cannot reach the BAR, as in real mode.
 */
final class ConfigWindow implements IoHandler {
    private static final int CAP_LEN = 20;
    private static final int VIRTIO_PCI_CAP_PCI_CFG = 5;

    // Offsets here count from the end of the header.
    static final int BODY_SIZE = CAP_LEN - Structures.CAPABILITY_HEADER;
    private static final int DATA = BODY_SIZE - Integer.BYTES;

    static final class Cursor implements State {
        int bar;
        int offset;
        int length;
        int data;
    }

    private final Cursor cursor;
    private final IoHandler structures;
    private final Consumer<String> mistakes;
    private final Fields fields;

    ConfigWindow(Cursor cursor, IoHandler structures, Consumer<String> mistakes) {
        this.cursor = cursor;
        this.structures = structures;
        this.mistakes = mistakes;
        fields = new Fields()
                .add(0, 2, () -> VIRTIO_PCI_CAP_PCI_CFG << Byte.SIZE | CAP_LEN, _ -> {})
                .add(2, 4, () -> cursor.bar, value -> cursor.bar = (int) value & 0xff)
                .add(6, 4, () -> cursor.offset, value -> cursor.offset = (int) value)
                .add(10, 4, () -> cursor.length, value -> cursor.length = (int) value)
                .add(DATA, 4, () -> cursor.data, value -> cursor.data = (int) value);
    }

    /** Tools dump all of configuration space, so a read through a window that points nowhere is no mistake. */
    @Override
    public long read(long offset, int size) {
        if (offset == DATA && isAimed()) {
            cursor.data = (int) structures.read(cursor.offset, cursor.length);
        }
        return fields.read((int) offset, size);
    }

    @Override
    public void write(long offset, int size, long value) {
        fields.write((int) offset, size, value, mistakes);
        if (offset < DATA || offset + size < DATA + Math.min(cursor.length, Integer.BYTES)) {
            return;
        }
        if (isAimed()) {
            structures.write(cursor.offset, cursor.length, cursor.data & Fields.mask(cursor.length));
        } else {
            mistakes.accept("the configuration window cannot reach %d bytes at 0x%x of BAR %d"
                    .formatted(cursor.length, cursor.offset, cursor.bar));
        }
    }

    private boolean isAimed() {
        return cursor.bar == Structures.BAR
                && (cursor.length == 1 || cursor.length == 2 || cursor.length == 4)
                && cursor.offset >= 0
                && cursor.offset < Structures.SIZE
                && cursor.offset % cursor.length == 0;
    }
}
