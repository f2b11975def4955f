package org.backplane.hgsmi;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Objects;
import org.backplane.api.device.GuestMemory;

/**
 * A header, data and a tail in shared memory. The checksum covers the buffer's offset, the header and the start of the
 * tail, but not the data, in which the other side puts its answer.
 *
 * <p>Positions count from the start of the data. An access beyond its end ends the {@link HgsmiChannel}'s call, and the
 * buffer counts as ignored, so a handler need not check the size of what the guest sent.
 */
public final class HgsmiBuffer {
    /** What the header and the tail add to the data. */
    public static final int OVERHEAD = 24;

    private static final int HEADER_SIZE = 16;
    private static final int F_SEQ_MASK = 0x03;

    /** Says that a buffer does not check out. */
    static final class InvalidException extends RuntimeException {
        private static final long serialVersionUID = 1;

        InvalidException(String why) {
            super(why, null, false, false);
        }
    }

    private final GuestMemory memory;
    private final long offset;
    private final int size;
    private final int channel;
    private final int channelInfo;

    private HgsmiBuffer(GuestMemory memory, long offset, int size, int channel, int channelInfo) {
        this.memory = memory;
        this.offset = offset;
        this.size = size;
        this.channel = channel;
        this.channelInfo = channelInfo;
    }

    /** Writes a header and a tail around {@code size} bytes of data, as a sender does. */
    public static HgsmiBuffer create(GuestMemory memory, long offset, int channel, int channelInfo, int size) {
        Objects.checkIndex(channel, Hgsmi.CHANNELS);
        Objects.checkIndex(channelInfo, 1 << Short.SIZE);
        if (size < 0) {
            throw new IllegalArgumentException("a buffer cannot hold " + size + " bytes");
        }
        long header = size | (long) channel << 40 | (long) channelInfo << 48;
        memory.write(offset, 8, header);
        memory.write(offset + 8, 8, 0);
        memory.write(offset + HEADER_SIZE + size, 8, (long) checksum(offset, header, 0, 0) << Integer.SIZE);
        return new HgsmiBuffer(memory, offset, size, channel, channelInfo);
    }

    /** Reads header and tail once, since the guest can change them at any time. */
    static HgsmiBuffer verify(GuestMemory memory, long offset) {
        long header = memory.read(offset, 8);
        int size = (int) header;
        if (size < 0 || !memory.contains(offset, OVERHEAD + (long) size)) {
            throw new InvalidException("it does not lie within the shared memory");
        }
        long tail = memory.read(offset + HEADER_SIZE + size, 8);
        if ((int) (tail >>> Integer.SIZE) != checksum(offset, header, memory.read(offset + 8, 8), tail)) {
            throw new InvalidException("its checksum is wrong");
        }
        if ((header >>> 32 & F_SEQ_MASK) != 0) {
            throw new InvalidException("it is part of a sequence");
        }
        return new HgsmiBuffer(memory, offset, size, (int) (header >>> 40) & 0xff, (int) (header >>> 48));
    }

    /** Of the header, in the shared memory. It is what passes through the ports. */
    public long offset() {
        return offset;
    }

    public int channel() {
        return channel;
    }

    /** Sixteen bits that mean something to the channel alone, most often a command. */
    public int channelInfo() {
        return channelInfo;
    }

    /** Of the data. */
    public int size() {
        return size;
    }

    public int getUnsignedShort(long position) {
        return (int) memory.read(address(position, Short.BYTES), Short.BYTES);
    }

    public int getInt(long position) {
        return (int) memory.read(address(position, Integer.BYTES), Integer.BYTES);
    }

    public long getUnsignedInt(long position) {
        return Integer.toUnsignedLong(getInt(position));
    }

    /** A little-endian copy of some of the data. */
    public ByteBuffer get(long position, int length) {
        long address = address(position, length);
        byte[] bytes = new byte[length];
        memory.read(address, bytes, 0, length);
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    public void putInt(long position, int value) {
        memory.write(address(position, Integer.BYTES), Integer.BYTES, value);
    }

    public void put(long position, byte[] bytes) {
        memory.write(address(position, bytes.length), bytes, 0, bytes.length);
    }

    private long address(long position, int length) {
        if (position < 0 || length < 0 || position > size - length) {
            throw new InvalidException(
                    "%d bytes are too few for command %d of channel %d".formatted(size, channelInfo, channel));
        }
        return offset + HEADER_SIZE + position;
    }

    /** Bob Jenkins's one-at-a-time hash. */
    private static int checksum(long offset, long header, long sequence, long tail) {
        int hash = mix(mix(mix(mix(0, offset, 4), header, 8), sequence, 8), tail, 4);
        hash += hash << 3;
        hash ^= hash >>> 11;
        return hash + (hash << 15);
    }

    private static int mix(int start, long bytes, int count) {
        int hash = start;
        for (int index = 0; index < count; index++) {
            hash += (int) (bytes >>> (Byte.SIZE * index)) & 0xff;
            hash += hash << 10;
            hash ^= hash >>> 6;
        }
        return hash;
    }
}
