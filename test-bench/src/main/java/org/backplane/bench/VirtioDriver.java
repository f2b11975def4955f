package org.backplane.bench;

import java.util.HashMap;
import java.util.Map;

/**
 * A guest's driver for any virtio 1.x card on a bench. It knows the specification, and nothing of the virtio library.
 *
 * {@snippet :
 * VirtioDriver driver = new VirtioDriver(bench, "virtio-rng0").start(0);
 * VirtioRing.Buffer room = driver.room(16);
 * driver.queue(0).submit(room);
 * assertThat(driver.queue(0).takeUsed()).containsExactly(new VirtioRing.Used(0, 16));
 * byte[] random = driver.bytes(room);
 * }
 */
public final class VirtioDriver {
    public static final long INDIRECT_DESC = 1L << 28;
    public static final long EVENT_IDX = 1L << 29;
    public static final long VERSION_1 = 1L << 32;

    public static final int DRIVER_OK = 4;
    public static final int FEATURES_OK = 8;
    public static final int DEVICE_NEEDS_RESET = 64;

    /** The structures, in the order of their {@code cfg_type}. */
    public enum Structure {
        COMMON,
        NOTIFY,
        ISR,
        DEVICE
    }

    /** The fields of the common configuration. */
    public enum Common {
        DEVICE_FEATURE_SELECT(0x00, 4),
        DEVICE_FEATURE(0x04, 4),
        DRIVER_FEATURE_SELECT(0x08, 4),
        DRIVER_FEATURE(0x0c, 4),
        CONFIG_MSIX_VECTOR(0x10, 2),
        NUM_QUEUES(0x12, 2),
        DEVICE_STATUS(0x14, 1),
        CONFIG_GENERATION(0x15, 1),
        QUEUE_SELECT(0x16, 2),
        QUEUE_SIZE(0x18, 2),
        QUEUE_MSIX_VECTOR(0x1a, 2),
        QUEUE_ENABLE(0x1c, 2),
        QUEUE_NOTIFY_OFF(0x1e, 2),
        QUEUE_DESC(0x20, 8),
        QUEUE_DRIVER(0x28, 8),
        QUEUE_DEVICE(0x30, 8);

        private final int offset;
        private final int size;

        Common(int offset, int size) {
            this.offset = offset;
            this.size = size;
        }
    }

    private static final int ACKNOWLEDGE_AND_DRIVER = 3;
    private static final int CAPABILITIES_POINTER = 0x34;
    private static final int VENDOR_CAPABILITY = 0x09;
    private static final int PCI_CFG = 5;
    private static final int CAP_TYPE = 3;
    private static final int CAP_BAR = 4;
    private static final int CAP_OFFSET = 8;
    private static final int CAP_LENGTH = 12;
    private static final int CAP_EXTRA = 16;

    private final Bench bench;
    private final Card card;
    private final Map<Integer, Integer> capabilities = new HashMap<>();
    private final Map<Integer, VirtioRing> queues = new HashMap<>();
    private long nextAddress = 1 << 20;
    private boolean throughConfigSpace;

    /** Enables the card. Rings and buffers take RAM from 1 MiB up. */
    public VirtioDriver(Bench bench, String device) {
        this.bench = bench;
        card = bench.card(device).enable();
        for (int at = card.readConfig(CAPABILITIES_POINTER, 1); at != 0; at = card.readConfig(at + 1, 1)) {
            if (card.readConfig(at, 1) == VENDOR_CAPABILITY) {
                capabilities.putIfAbsent(card.readConfig(at + CAP_TYPE, 1), at);
            }
        }
    }

    public Card card() {
        return card;
    }

    /** From now on reaches the structures as a BIOS does, through the PCI configuration access capability. */
    public VirtioDriver throughConfigSpace() {
        throughConfigSpace = true;
        return this;
    }

    /** Resets the device and sets it up, with these features and {@link #VERSION_1}, and every queue. */
    public VirtioDriver start(long features) {
        if (!negotiate(features | VERSION_1)) {
            throw new AssertionError("the device refuses the features 0x" + Long.toHexString(features));
        }
        for (int index = 0; index < get(Common.NUM_QUEUES); index++) {
            setUpQueue(index);
        }
        return ready();
    }

    /** Resets the device, and returns whether it accepts exactly these features. */
    public boolean negotiate(long features) {
        reset();
        addStatus(ACKNOWLEDGE_AND_DRIVER);
        for (int half = 0; half < 2; half++) {
            set(Common.DRIVER_FEATURE_SELECT, half);
            set(Common.DRIVER_FEATURE, features >>> (Integer.SIZE * half));
        }
        set(Common.CONFIG_MSIX_VECTOR, 0);
        addStatus(FEATURES_OK);
        return (get(Common.DEVICE_STATUS) & FEATURES_OK) != 0;
    }

    /** Enables a queue at the size that it has. With MSI-X it gets the vector {@code index + 1}. */
    public VirtioRing setUpQueue(int index) {
        set(Common.QUEUE_SELECT, index);
        long doorbell = get(Common.QUEUE_NOTIFY_OFF) * card.readConfig(capability(Structure.NOTIFY) + CAP_EXTRA, 4);
        VirtioRing ring = new VirtioRing(
                this, bench.memory(), (int) get(Common.QUEUE_SIZE), () -> write(Structure.NOTIFY, doorbell, 2, index));
        set(Common.QUEUE_DESC, ring.table);
        set(Common.QUEUE_DRIVER, ring.available);
        set(Common.QUEUE_DEVICE, ring.used);
        set(Common.QUEUE_MSIX_VECTOR, index + 1);
        set(Common.QUEUE_ENABLE, 1);
        queues.put(index, ring);
        return ring;
    }

    public VirtioDriver ready() {
        addStatus(DRIVER_OK);
        return this;
    }

    public void reset() {
        set(Common.DEVICE_STATUS, 0);
        queues.clear();
    }

    public VirtioRing queue(int index) {
        VirtioRing ring = queues.get(index);
        if (ring == null) {
            throw new IllegalArgumentException("queue " + index + " has not been set up");
        }
        return ring;
    }

    public long offeredFeatures() {
        set(Common.DEVICE_FEATURE_SELECT, 1);
        long high = get(Common.DEVICE_FEATURE);
        set(Common.DEVICE_FEATURE_SELECT, 0);
        return high << Integer.SIZE | get(Common.DEVICE_FEATURE);
    }

    public boolean needsReset() {
        return (get(Common.DEVICE_STATUS) & DEVICE_NEEDS_RESET) != 0;
    }

    /** Reads the ISR status, which clears it: 1 for a queue, and 2 for the configuration. */
    public int takeInterrupts() {
        return (int) read(Structure.ISR, 0, 1);
    }

    public long get(Common field) {
        return read(Structure.COMMON, field.offset, field.size);
    }

    public void set(Common field, long value) {
        write(Structure.COMMON, field.offset, field.size, value);
    }

    /** Eight bytes are read in two halves, as the specification has it. */
    public long read(Structure structure, long offset, int size) {
        if (size == Long.BYTES) {
            return read(structure, offset, 4) | read(structure, offset + 4, 4) << Integer.SIZE;
        }
        return throughConfigSpace
                ? Integer.toUnsignedLong(card.readConfig(aimWindow(structure, offset, size), size))
                : card.read(bar(structure), start(structure) + offset, size);
    }

    public void write(Structure structure, long offset, int size, long value) {
        if (size == Long.BYTES) {
            write(structure, offset, 4, value);
            write(structure, offset + 4, 4, value >>> Integer.SIZE);
        } else if (throughConfigSpace) {
            card.writeConfig(aimWindow(structure, offset, size), size, (int) value);
        } else {
            card.write(bar(structure), start(structure) + offset, size, value);
        }
    }

    /** A buffer for the device to read. */
    public VirtioRing.Buffer data(byte... bytes) {
        long address = allocate(bytes.length);
        bench.memory().write(address, bytes, 0, bytes.length);
        return new VirtioRing.Buffer(address, bytes.length, false);
    }

    /** A buffer for the device to write. */
    public VirtioRing.Buffer room(int size) {
        return new VirtioRing.Buffer(allocate(size), size, true);
    }

    /** What is in a buffer now. */
    public byte[] bytes(VirtioRing.Buffer buffer) {
        byte[] bytes = new byte[buffer.length()];
        bench.memory().read(buffer.address(), bytes, 0, bytes.length);
        return bytes;
    }

    /** RAM that nothing else has, with a gap after it, so that a device that runs over a piece's end is found out. */
    public long allocate(int size) {
        long address = nextAddress;
        nextAddress += (size + 32) & -16;
        if (!bench.memory().contains(address, size)) {
            throw new IllegalStateException("the bench's RAM is used up; set its key 'memory'");
        }
        return address;
    }

    private void addStatus(int bits) {
        set(Common.DEVICE_STATUS, get(Common.DEVICE_STATUS) | bits);
    }

    /** Returns where the window's data is. */
    private int aimWindow(Structure structure, long offset, int size) {
        int window = capability(PCI_CFG);
        card.writeConfig(window + CAP_BAR, 1, bar(structure));
        card.writeConfig(window + CAP_OFFSET, 4, (int) (start(structure) + offset));
        card.writeConfig(window + CAP_LENGTH, 4, size);
        return window + CAP_EXTRA;
    }

    private int bar(Structure structure) {
        return card.readConfig(capability(structure) + CAP_BAR, 1);
    }

    private long start(Structure structure) {
        return card.readConfig(capability(structure) + CAP_OFFSET, 4);
    }

    private int capability(Structure structure) {
        return capability(structure.ordinal() + 1);
    }

    private int capability(int type) {
        Integer offset = capabilities.get(type);
        if (offset == null) {
            throw new AssertionError("the card has no virtio capability of type " + type);
        }
        return offset;
    }
}
