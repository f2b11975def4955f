package org.backplane.devices.pc.dma;

import java.lang.foreign.MemorySegment;
import java.util.List;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.DmaController;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DmaChannel.Burst;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.device.IoHandler;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;

/**
 * The PC/AT's two 8237A controllers and their page registers. The first moves bytes within 64 KiB and the second words
 * within 128 KiB, all below 16 MiB. Memory-to-memory transfers and those that software requests are not modelled.
 * Neither is the cascade: the first controller works however channel 4 is set, since a kernel leaves that to a BIOS.
 */
final class DmaPair implements Device, DmaController {
    private static final int FIRST_PORTS = 0x00;
    private static final int SECOND_PORTS = 0xc0;

    /** The register before it, at 0x80, is the ISA bridge's POST code. */
    private static final int PAGE_PORTS = 0x81;

    private static final int PAGE_REGISTERS = 15;

    /** The port of each channel's page register. The others are spare bytes. */
    private static final List<Integer> PAGE_PORT = List.of(0x87, 0x83, 0x81, 0x82, 0x8f, 0x8b, 0x89, 0x8a);

    static final class Pair implements State {
        final Controller first = new Controller();
        final Controller second = new Controller();
        final byte[] pages = new byte[PAGE_REGISTERS];
    }

    private final Pair state = new Pair();
    private final BoardContext board;
    private final GuestMemory memory;

    DmaPair(DeviceContext context) {
        board = context.board();
        memory = context.memory();
        board.provide(DmaController.class, this);
        context.ports(FIRST_PORTS, Controller.REGISTERS, new Ports(state.first, 0, 1));
        context.ports(SECOND_PORTS, 2 * Controller.REGISTERS, new Ports(state.second, Controller.CHANNELS, 2));
        Registers pages = Registers.of(8);
        for (int i = 0; i < PAGE_REGISTERS; i++) {
            int index = i;
            pages.readWrite(index, "page", () -> state.pages[index], value -> state.pages[index] = (byte) value);
        }
        context.ports(PAGE_PORTS, PAGE_REGISTERS, pages);
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public Burst toMemory(int channel, MemorySegment from) {
        return move(channel, from, Channel.WRITE_TRANSFER);
    }

    @Override
    public Burst fromMemory(int channel, MemorySegment into) {
        return move(channel, into, Channel.READ_TRANSFER);
    }

    /** A channel that is set to verify, or to the other direction, counts all the same, and nobody drives the bus. */
    private Burst move(int number, MemorySegment data, int transfer) {
        boolean wide = number >= Controller.CHANNELS;
        Controller controller = wide ? state.second : state.first;
        Channel channel = controller.channels[number % Controller.CHANNELS];
        int unit = wide ? 2 : 1;
        long page = (long) (Byte.toUnsignedInt(state.pages[PAGE_PORT.get(number) - PAGE_PORTS]) & -unit) << 16;
        int moved = 0;
        boolean terminalCount = false;
        while (controller.serves(channel) && !terminalCount && data.byteSize() - moved >= unit) {
            int units = (int) Math.min(channel.unitsInARow(), (data.byteSize() - moved) / unit);
            MemorySegment piece = data.asSlice(moved, (long) units * unit);
            long address = page + (long) channel.address * unit;
            if (transfer == Channel.WRITE_TRANSFER) {
                if (channel.transferType() == transfer) {
                    memory.write(address, piece);
                }
            } else if (channel.transferType() == transfer) {
                memory.read(address, piece);
            } else {
                piece.fill((byte) 0xff);
            }
            moved += units * unit;
            terminalCount = channel.advance(units);
        }
        return new Burst(moved, terminalCount);
    }

    /** The second controller does not decode the lowest address bit. */
    private final class Ports implements IoHandler {
        private final Controller controller;
        private final int firstChannel;
        private final int spacing;

        Ports(Controller controller, int firstChannel, int spacing) {
            this.controller = controller;
            this.firstChannel = firstChannel;
            this.spacing = spacing;
        }

        @Override
        public long read(long offset, int size) {
            return controller.read((int) offset / spacing);
        }

        @Override
        public void write(long offset, int size, long value) {
            int before = controller.servedChannels();
            controller.write((int) offset / spacing, (int) value);
            for (int opened = controller.servedChannels() & ~before; opened != 0; opened &= opened - 1) {
                board.dmaReady(firstChannel + Integer.numberOfTrailingZeros(opened));
            }
        }

        @Override
        public int maxSize() {
            return 1;
        }
    }
}
