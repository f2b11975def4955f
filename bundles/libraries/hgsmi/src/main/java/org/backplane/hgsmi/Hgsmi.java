package org.backplane.hgsmi;

import java.util.OptionalLong;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.pdm.Counter;
import org.jspecify.annotations.Nullable;

/**
 * The host's end of HGSMI. A device gives it the shared memory, registers its channels, and connects two 32-bit ports:
 *
 * {@snippet :
 * Hgsmi hgsmi = new Hgsmi(context, state.hgsmi, ram, pci.interrupt());
 * hgsmi.register(0x20, buffer -> buffer.putInt(0, buffer.getInt(0) + 1));
 * pci.ioBar(1, 8, Registers.of(32)
 *         .writeOnly(0, "guest", hgsmi::submit)
 *         .readWrite(4, "host", hgsmi::fetch, hgsmi::complete));
 * }
 *
 * Sequences of buffers, and channels that are found by name, are not modelled.
 */
public final class Hgsmi {
    public static final int CHANNELS = 256;

    /** In the host's port: no buffer when it is read, and the end of the interrupt when it is written. */
    public static final long OFFSET_VOID = 0xffff_ffffL;

    private static final int CH_HGSMI = 1;
    private static final int CC_HOST_FLAGS_LOCATION = 0;
    private static final int HOST_FLAGS_SIZE = 16;
    private static final int HOSTFLAGS_COMMANDS_PENDING = 1;
    private static final int HOSTFLAGS_IRQ = 2;

    private final DeviceContext context;
    private final HgsmiState state;
    private final GuestMemory memory;
    private final InterruptLine interrupt;
    private final @Nullable HgsmiChannel[] channels = new HgsmiChannel[CHANNELS];
    private final Counter handled;
    private final Counter ignored;

    /** @param memory the shared memory, whose addresses are the offsets of buffers */
    public Hgsmi(DeviceContext context, HgsmiState state, GuestMemory memory, InterruptLine interrupt) {
        this.context = context;
        this.state = state;
        this.memory = memory;
        this.interrupt = interrupt;
        handled = context.counter("hgsmi-buffers");
        ignored = context.counter("hgsmi-ignored");
        channels[CH_HGSMI] = this::setUp;
    }

    /**
     * Names the handler of a channel's buffers.
     *
     * @throws IllegalArgumentException if the channel has one, as channel 1 always does
     */
    public void register(int channel, HgsmiChannel handler) {
        if (channels[channel] != null) {
            throw new IllegalArgumentException("HGSMI channel " + channel + " has a handler already");
        }
        channels[channel] = handler;
    }

    /** A write to the guest's port: hands the buffer at that offset to its channel, if it checks out. */
    public void submit(long offset) {
        try {
            HgsmiBuffer buffer = HgsmiBuffer.verify(memory, offset);
            HgsmiChannel channel = channels[buffer.channel()];
            if (channel == null) {
                ignore(offset, "there is no channel " + buffer.channel());
            } else {
                channel.handle(buffer);
                handled.increment();
            }
        } catch (HgsmiBuffer.InvalidException e) {
            ignore(offset, String.valueOf(e.getMessage()));
        }
    }

    /** A read of the host's port: the offset of the oldest buffer that was posted, or {@link #OFFSET_VOID}. */
    public long fetch() {
        if (state.posted.isEmpty()) {
            return OFFSET_VOID;
        }
        long offset = state.posted.removeFirst();
        publishFlags();
        return offset;
    }

    /** A write to the host's port: frees a buffer that the guest has fetched, or ends the interrupt. */
    public void complete(long offset) {
        if (offset == OFFSET_VOID) {
            state.flags = 0;
            publishFlags();
        } else if (state.posted.contains(offset) || !state.heap.free(offset)) {
            ignore(offset, "the guest has fetched no such buffer");
        }
    }

    /** Takes the range that the guest sets aside for the host's buffers, and drops any earlier ones. */
    public boolean setHeap(long offset, long size) {
        if (offset < 0 || offset >= OFFSET_VOID || size < 0 || !memory.contains(offset, size)) {
            return false;
        }
        state.heap.moveTo(offset, size);
        state.posted.clear();
        publishFlags();
        return true;
    }

    /** Sends the guest a buffer, with an interrupt. Returns false if the {@linkplain #setHeap heap} has no room. */
    public boolean post(int channel, int channelInfo, byte[] data) {
        OptionalLong offset = state.heap.allocate(HgsmiBuffer.OVERHEAD + (long) data.length);
        if (offset.isPresent()) {
            HgsmiBuffer.create(memory, offset.getAsLong(), channel, channelInfo, data.length)
                    .put(0, data);
            state.posted.add(offset.getAsLong());
            interrupt(0);
        }
        return offset.isPresent();
    }

    /** Interrupts a guest that has said where its host flags are, and sets these flags until it answers. */
    public void interrupt(int flags) {
        state.flags |= flags | HOSTFLAGS_IRQ;
        publishFlags();
    }

    private void setUp(HgsmiBuffer buffer) {
        if (buffer.channelInfo() != CC_HOST_FLAGS_LOCATION) {
            throw new HgsmiBuffer.InvalidException("channel 1 has no command " + buffer.channelInfo());
        }
        long offset = buffer.getUnsignedInt(0);
        if (buffer.getInt(4) != HOST_FLAGS_SIZE || !memory.contains(offset, HOST_FLAGS_SIZE)) {
            throw new HgsmiBuffer.InvalidException("the host flags do not fit where it puts them");
        }
        state.flagsOffset = offset;
        publishFlags();
    }

    private void publishFlags() {
        if (state.flagsOffset != HgsmiState.NOWHERE) {
            memory.write(state.flagsOffset, 4, state.flags | (state.posted.isEmpty() ? 0 : HOSTFLAGS_COMMANDS_PENDING));
            interrupt.set((state.flags & HOSTFLAGS_IRQ) != 0);
        }
    }

    private void ignore(long offset, String why) {
        ignored.increment();
        context.guestError("ignored the HGSMI buffer at 0x%x: %s".formatted(offset, why));
    }
}
