package org.backplane.virtio;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.function.Consumer;
import org.backplane.api.device.IoHandler;
import org.backplane.api.device.PciFunction;

/** The BAR that holds virtio's structures, and the capabilities that lead to them (virtio 1.2, section 4.1.4). */
record Structures(
        Fields common, Interrupts interrupts, Fields config, List<SplitQueue> queues, Consumer<String> mistakes)
        implements IoHandler {
    static final int BAR = 0;
    static final int SIZE = 0x1000;

    private static final int COMMON = 0x000;
    private static final int ISR = 0x100;
    private static final int DEVICE = 0x400;
    private static final int NOTIFY = 0x800;
    private static final int NOTIFY_OFF_MULTIPLIER = 4;

    static final int MAX_CONFIG_SIZE = NOTIFY - DEVICE;
    static final int MAX_QUEUES = (SIZE - NOTIFY) / NOTIFY_OFF_MULTIPLIER;

    private static final int PCI_CAP_ID_VNDR = 0x09;
    private static final int VIRTIO_PCI_CAP_COMMON_CFG = 1;
    private static final int VIRTIO_PCI_CAP_NOTIFY_CFG = 2;
    private static final int VIRTIO_PCI_CAP_ISR_CFG = 3;
    private static final int VIRTIO_PCI_CAP_DEVICE_CFG = 4;
    private static final int CAPABILITY_SIZE = 16;

    /** A capability's id and its pointer to the next, which the core keeps. */
    static final int CAPABILITY_HEADER = 2;

    void addTo(PciFunction pci, ConfigWindow.Cursor cursor) {
        pci.memoryBar(BAR, SIZE, this)
                .capability(PCI_CAP_ID_VNDR, pointer(VIRTIO_PCI_CAP_COMMON_CFG, COMMON, common.size()))
                .capability(PCI_CAP_ID_VNDR, pointer(VIRTIO_PCI_CAP_ISR_CFG, ISR, 1))
                .capability(
                        PCI_CAP_ID_VNDR,
                        pointer(VIRTIO_PCI_CAP_NOTIFY_CFG, NOTIFY, SIZE - NOTIFY, NOTIFY_OFF_MULTIPLIER))
                .capability(PCI_CAP_ID_VNDR, ConfigWindow.BODY_SIZE, new ConfigWindow(cursor, this, mistakes));
        if (config.size() > 0) {
            int length = Math.ceilDiv(config.size(), Integer.BYTES) * Integer.BYTES;
            pci.capability(PCI_CAP_ID_VNDR, pointer(VIRTIO_PCI_CAP_DEVICE_CFG, DEVICE, length));
        }
    }

    @Override
    public long read(long offset, int size) {
        if (offset == ISR) {
            return interrupts.acknowledge();
        }
        return offset >= DEVICE ? config.read((int) offset - DEVICE, size) : common.read((int) offset - COMMON, size);
    }

    @Override
    public void write(long offset, int size, long value) {
        if (offset >= NOTIFY) {
            notifyQueue(((int) offset - NOTIFY) / NOTIFY_OFF_MULTIPLIER);
        } else if (offset >= DEVICE) {
            config.write((int) offset - DEVICE, size, value, mistakes);
        } else {
            common.write((int) offset - COMMON, size, value, mistakes);
        }
    }

    private void notifyQueue(int index) {
        if (index < queues.size()) {
            queues.get(index).serve();
        } else {
            mistakes.accept("there is no queue " + index + " to notify");
        }
    }

    /** The body of a {@code virtio_pci_cap}. */
    private static byte[] pointer(int type, int offset, int length, int... more) {
        int size = CAPABILITY_SIZE + Integer.BYTES * more.length;
        ByteBuffer body = ByteBuffer.allocate(size - CAPABILITY_HEADER).order(ByteOrder.LITTLE_ENDIAN);
        body.put((byte) size).put((byte) type).putInt(BAR).putInt(offset).putInt(length);
        body.asIntBuffer().put(more);
        return body.array();
    }
}
