package org.backplane.devices.pc.fwcfg;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.backplane.api.board.BoardContext;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.device.IoHandler;
import org.backplane.api.display.FirmwareScreen;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;
import org.backplane.devices.pc.aml.Bytes;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * QEMU's firmware configuration device (docs/specs/fw_cfg.rst) at ports, with DMA. One item can be written. The port
 * after its last is ours: a write there says that nothing could be booted.
 */
final class FwCfg implements Device {
    private static final Logger LOG = LoggerFactory.getLogger(FwCfg.class);
    private static final int FIRST_PORT = 0x510;
    private static final int SELECTOR = 0;
    private static final int DATA = 1;
    private static final int DMA_HIGH = 4;
    private static final int DMA_LOW = 8;
    private static final int BOOT_FAILURE = 12;
    private static final byte[] DMA_SIGNATURE = "QEMU CFG".getBytes(StandardCharsets.US_ASCII);

    /** A bit of the selector that once asked for writing, and is no part of an item's key. */
    private static final int WRITE_CHANNEL = 0x4000;

    private static final int DMA_ACCESS_SIZE = 16;
    private static final int DMA_CTL_ERROR = 0x01;
    private static final int DMA_CTL_READ = 0x02;
    private static final int DMA_CTL_SKIP = 0x04;
    private static final int DMA_CTL_SELECT = 0x08;
    private static final int DMA_CTL_WRITE = 0x10;

    private static final int BAD_INPUT_STATUS = 2;

    static final class Held implements State {
        int selector;
        int offset;
        int dmaHigh;
        final RamFrameBuffer.Description ramfb = new RamFrameBuffer.Description();

        /** Kept, so that the machine needs the file no more. */
        @SurvivesReset
        byte[] vgaBios = {};

        @Override
        public void validate() {
            State.requireRange("offset", offset, 0, Integer.MAX_VALUE);
            if (vgaBios.length > 0 && !VgaBios.isRom(vgaBios)) {
                throw new IllegalArgumentException("vgaBios is no PCI option ROM");
            }
        }
    }

    private final Held state = new Held();
    private final DeviceContext context;
    private final GuestMemory memory;
    private final BootOrder bootOrder;
    private final Items items;
    private final CmosSetup cmos;
    private final Optional<RamFrameBuffer> ramfb;

    /** The selected item, once it has been read from. */
    private byte @Nullable [] item;

    FwCfg(DeviceContext context) {
        this.context = context;
        memory = context.memory();
        BoardContext board = context.board();
        bootOrder = new BootOrder(board, context.config().get(FwCfgType.BOOT));
        items = new Items(
                board, bootOrder, context.config().get(FwCfgType.MENU), FIRST_PORT + BOOT_FAILURE, this::displayFiles);
        ramfb = context.config().get(FwCfgType.RAMFB)
                ? Optional.of(new RamFrameBuffer(context, state.ramfb))
                : Optional.empty();
        ramfb.ifPresent(screen -> context.offer(FirmwareScreen.class, screen));
        cmos = new CmosSetup(board);
        context.ports(FIRST_PORT, BOOT_FAILURE + 1, new Ports());
        context.info("boot order", () -> String.join(", ", bootOrder.names()));
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void reset() {
        item = null;
        cmos.run();
        if (state.vgaBios.length == 0) {
            context.config().find(FwCfgType.VGA_BIOS).ifPresent(file -> state.vgaBios = VgaBios.read(file));
        }
    }

    @Override
    public void powerOn() {
        bootOrder.check();
    }

    private Map<String, Bytes> displayFiles() {
        Map<String, Bytes> files = new HashMap<>(VgaBios.fileFor(context.board().pciBus(), state.vgaBios));
        ramfb.ifPresent(screen -> files.put(RamFrameBuffer.FILE, screen.file()));
        return files;
    }

    private void select(int selector) {
        state.selector = selector & ~WRITE_CHANNEL;
        state.offset = 0;
        item = null;
    }

    /** Takes up to {@code length} bytes from the selected item. */
    private MemorySegment take(long length) {
        if (item == null) {
            item = items.get(state.selector);
        }
        int start = Math.min(state.offset, item.length);
        state.offset = (int) Math.min(item.length, start + length);
        return MemorySegment.ofArray(item).asSlice(start, state.offset - start);
    }

    private int readByte(int port) {
        if (port == DATA) {
            MemorySegment next = take(1);
            return next.byteSize() == 0 ? 0 : Byte.toUnsignedInt(next.get(ValueLayout.JAVA_BYTE, 0));
        }
        return port >= DMA_HIGH && port < BOOT_FAILURE ? DMA_SIGNATURE[port - DMA_HIGH] : 0;
    }

    /** Carries out the FWCfgDmaAccess at an address, whose fields are big-endian. */
    private void transfer(long descriptor) {
        ByteBuffer access = ByteBuffer.allocate(DMA_ACCESS_SIZE);
        if (!memory.read(descriptor, access.array(), 0, DMA_ACCESS_SIZE)) {
            context.guestError("a DMA request at 0x%x, where no RAM is".formatted(descriptor));
            return;
        }
        int control = access.getInt();
        long length = Integer.toUnsignedLong(access.getInt());
        if ((control & DMA_CTL_SELECT) != 0) {
            select(control >>> Short.SIZE);
        }
        boolean done = true;
        if ((control & DMA_CTL_READ) != 0) {
            done = readInto(access.getLong(), length);
        } else if ((control & DMA_CTL_WRITE) != 0) {
            done = writeFrom(access.getLong(), length);
        } else if ((control & DMA_CTL_SKIP) != 0) {
            take(length);
        }
        memory.write(descriptor, Integer.BYTES, done ? 0 : Integer.reverseBytes(DMA_CTL_ERROR));
    }

    /** What lies beyond an item's end reads as zeros. */
    private boolean readInto(long address, long length) {
        if (!memory.contains(address, length)) {
            context.guestError("a DMA read of 0x%x bytes to 0x%x, where no RAM is".formatted(length, address));
            return false;
        }
        MemorySegment bytes = take(length);
        memory.write(address, bytes);
        byte[] zeros = new byte[(int) Math.min(length - bytes.byteSize(), 1 << 16)];
        for (long done = bytes.byteSize(); done < length; done += zeros.length) {
            memory.write(address + done, zeros, 0, (int) Math.min(zeros.length, length - done));
        }
        return true;
    }

    private boolean writeFrom(long address, long length) {
        boolean written = items.isFile(state.selector, RamFrameBuffer.FILE)
                && ramfb.orElseThrow().write(state.offset, address, length);
        if (written) {
            state.offset += (int) length;
            item = null;
        }
        return written;
    }

    private void giveUp() {
        List<String> drives = bootOrder.names();
        LOG.error(
                "{} has nothing to boot: {}",
                context.machineName(),
                drives.isEmpty()
                        ? "give it a --disk or a --cdrom"
                        : "the BIOS found no boot record on " + String.join(", ", drives)
                                + (drives.size() > 1 ? " (of several hard disks it tries one; see --boot)" : "")
                                + ". Try --firmware efi, or --firmware none for the demo guest");
        context.board().requestExit(BAD_INPUT_STATUS);
    }

    /** The selector is a word, whose second port is also the data register. */
    private final class Ports implements IoHandler {
        @Override
        public long read(long offset, int size) {
            long value = 0;
            for (int index = 0; index < size; index++) {
                value |= (long) readByte((int) offset + index) << (Byte.SIZE * index);
            }
            return value;
        }

        @Override
        public void write(long offset, int size, long value) {
            if (offset == SELECTOR && size == Short.BYTES) {
                select((int) value);
            } else if (offset == DMA_HIGH && size == Integer.BYTES) {
                state.dmaHigh = Integer.reverseBytes((int) value);
            } else if (offset == DMA_LOW && size == Integer.BYTES) {
                long high = (long) state.dmaHigh << Integer.SIZE;
                state.dmaHigh = 0;
                transfer(high | Integer.toUnsignedLong(Integer.reverseBytes((int) value)));
            } else if (offset == BOOT_FAILURE && value == LastResortRom.GIVE_UP) {
                giveUp();
            }
        }
    }
}
