package org.backplane.virtio;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.backplane.api.device.GuestMemory;

/** Follows and checks chains of descriptors (virtio 1.2, section 2.7.5). Each step adds a piece, which bounds them. */
final class ChainReader {
    static final ValueLayout.OfLong LE64 = ValueLayout.JAVA_LONG_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);
    static final int DESCRIPTOR_SIZE = 16;

    private static final int VIRTQ_DESC_F_NEXT = 1;
    private static final int VIRTQ_DESC_F_WRITE = 2;
    private static final int VIRTQ_DESC_F_INDIRECT = 4;

    private final GuestMemory dma;
    private final MemorySegment descriptor = MemorySegment.ofArray(new byte[DESCRIPTOR_SIZE]);
    private long[] pieces = new long[8 * Chain.LONGS_PER_PIECE];
    private int count;

    // The descriptor that was read last.
    private long address;
    private long length;
    private int flags;
    private int next;

    ChainReader(GuestMemory dma) {
        this.dma = dma;
    }

    /** Claims the descriptors of the chain that starts at {@code head}. */
    Chain read(QueueState queue, int head, boolean indirectAllowed) throws BadQueueException {
        Chain chain = new Chain();
        count = 0;
        next = head;
        do {
            int index = next;
            load(queue.descriptorTable, queue.size, index);
            if (!queue.claim(index)) {
                throw new BadQueueException("descriptor " + index + " is in use already, by this chain or another");
            }
            if (!has(VIRTQ_DESC_F_INDIRECT)) {
                addPiece(chain, index);
            } else if (indirectAllowed) {
                readIndirect(chain, index);
            } else {
                throw new BadQueueException("an indirect descriptor, without the feature");
            }
        } while (has(VIRTQ_DESC_F_NEXT));
        chain.pieces = Arrays.copyOf(pieces, count * Chain.LONGS_PER_PIECE);
        return chain;
    }

    private void readIndirect(Chain chain, int owner) throws BadQueueException {
        if (has(VIRTQ_DESC_F_NEXT)) {
            throw new BadQueueException("a chain goes on after an indirect descriptor");
        }
        if (length == 0 || length % DESCRIPTOR_SIZE != 0 || !dma.contains(address, length)) {
            throw new BadQueueException("%d bytes at 0x%x are no table of descriptors".formatted(length, address));
        }
        long table = address;
        long entries = length / DESCRIPTOR_SIZE;
        int steps = 0;
        next = 0;
        do {
            load(table, entries, next);
            if (has(VIRTQ_DESC_F_INDIRECT)) {
                throw new BadQueueException("an indirect descriptor leads to another");
            }
            if (++steps > entries) {
                throw new BadQueueException("a table of indirect descriptors loops");
            }
            addPiece(chain, owner);
        } while (has(VIRTQ_DESC_F_NEXT));
    }

    private void load(long table, long entries, int index) throws BadQueueException {
        if (index >= entries) {
            throw new BadQueueException("descriptor %d lies beyond a table of %d".formatted(index, entries));
        }
        if (!dma.read(table + (long) DESCRIPTOR_SIZE * index, descriptor)) {
            throw new BadQueueException("the descriptors at 0x%x are out of reach".formatted(table));
        }
        long rest = descriptor.get(LE64, Long.BYTES);
        address = descriptor.get(LE64, 0);
        length = Integer.toUnsignedLong((int) rest);
        flags = (char) (rest >>> 32);
        next = (char) (rest >>> 48);
    }

    private void addPiece(Chain chain, int owner) throws BadQueueException {
        if (count == Request.MAX_PIECES) {
            throw new BadQueueException("a request has more than " + Request.MAX_PIECES + " pieces");
        }
        if (length > Integer.MAX_VALUE - chain.readableBytes - chain.writableBytes) {
            throw new BadQueueException("a request has 2 GiB or more");
        }
        if (length != 0 && !dma.contains(address, length)) {
            throw new BadQueueException("%d bytes at 0x%x are not all RAM".formatted(length, address));
        }
        if (has(VIRTQ_DESC_F_WRITE)) {
            chain.writableBytes += (int) length;
        } else if (chain.readablePieces == count) {
            chain.readablePieces++;
            chain.readableBytes += (int) length;
        } else {
            throw new BadQueueException("a readable descriptor follows a writable one");
        }
        if (count * Chain.LONGS_PER_PIECE == pieces.length) {
            pieces = Arrays.copyOf(pieces, 2 * pieces.length);
        }
        Chain.putPiece(pieces, count++, address, (int) length, owner);
    }

    private boolean has(int flag) {
        return (flags & flag) != 0;
    }
}
