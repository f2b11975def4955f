package org.backplane.devices.pc.aml;

/** The resource descriptors that a {@code _CRS} returns (ACPI 6.4, section 6.4). */
public final class ResourceTemplate {
    private static final int MEMORY = 0;
    private static final int PORTS = 1;
    private static final int BUS_NUMBERS = 2;
    private static final int FIXED_PRODUCER = 0x0c;
    private static final int ENTIRE_RANGE = 0x03;
    private static final int READ_WRITE = 0x01;

    private final Bytes descriptors = new Bytes();

    /** Ports that the device itself answers. */
    public ResourceTemplate ports(int first, int count) {
        for (int done = 0; done < count; done += 0xff) {
            descriptors.u8(0x47, 1).u16(first + done).u16(first + done).u8(1, Math.min(count - done, 0xff));
        }
        return this;
    }

    /** An edge-triggered ISA interrupt. */
    public ResourceTemplate irq(int irq) {
        descriptors.u8(0x22).u16(1 << irq);
        return this;
    }

    /** An ISA DMA channel at the compatible speed. Those from 4 on move 16 bits at a time. */
    public ResourceTemplate dma(int channel) {
        descriptors.u8(0x2a, 1 << channel, channel < 4 ? 0 : 2);
        return this;
    }

    public ResourceTemplate busWindow(int first, int last) {
        return wordWindow(BUS_NUMBERS, 0, first, last);
    }

    public ResourceTemplate portWindow(int first, int last) {
        return wordWindow(PORTS, ENTIRE_RANGE, first, last);
    }

    public ResourceTemplate memoryWindow(long first, long last) {
        if (last >>> Integer.SIZE == 0) {
            descriptors.u8(0x87).u16(23).u8(MEMORY, FIXED_PRODUCER, READ_WRITE);
            descriptors.u32(0).u32(first).u32(last).u32(0).u32(last - first + 1);
        } else {
            descriptors.u8(0x8a).u16(43).u8(MEMORY, FIXED_PRODUCER, READ_WRITE);
            descriptors.u64(0).u64(first).u64(last).u64(0).u64(last - first + 1);
        }
        return this;
    }

    public Bytes toBuffer() {
        return Aml.buffer(new Bytes().add(descriptors).u8(0x79, 0));
    }

    private ResourceTemplate wordWindow(int type, int flags, int first, int last) {
        descriptors.u8(0x88).u16(13).u8(type, FIXED_PRODUCER, flags);
        descriptors.u16(0).u16(first).u16(last).u16(0).u16(last - first + 1);
        return this;
    }
}
