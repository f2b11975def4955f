package org.backplane.devices.vga;

import java.util.Optional;
import java.util.stream.IntStream;
import org.backplane.api.device.DeviceRam;
import org.backplane.api.device.IoHandler;
import org.backplane.api.state.State;

/** The VBE "display interface" of Bochs, with VirtualBox's additions: an index at port 0x1ce and data at 0x1cf. */
final class Dispi implements IoHandler {
    static final int FIRST_PORT = 0x1ce;
    static final int PORT_COUNT = 5;
    static final int BANK_SIZE = 0x1_0000;

    private static final int ID = 0;
    private static final int XRES = 1;
    private static final int YRES = 2;
    private static final int BPP = 3;
    private static final int ENABLE = 4;
    private static final int BANK = 5;
    private static final int VIRT_WIDTH = 6;
    private static final int VIRT_HEIGHT = 7;
    private static final int X_OFFSET = 8;
    private static final int Y_OFFSET = 9;
    private static final int VBOX_VIDEO = 10;
    private static final int FB_BASE_HI = 11;

    private static final int ID0 = 0xb0c0;
    private static final int ID5 = 0xb0c5;
    private static final int ID_VBOX_VIDEO = 0xbe00;
    private static final int ID_ANYX = 0xbe02;

    private static final int ENABLED = 0x01;
    private static final int GETCAPS = 0x02;
    private static final int DAC_8_BIT = 0x20;
    private static final int NOCLEARMEM = 0x80;

    static final class Values implements State {
        private final short[] registers = new short[Y_OFFSET + 1];
        private int index;

        Values() {
            registers[ID] = (short) ID5;
        }

        /** Whether a mode is on whose pixels are whole bytes, and have nothing to do with VGA's planes. */
        boolean isPacked() {
            return has(ENABLED) && get(BPP) != 4;
        }

        long bankOffset() {
            return has(ENABLED) ? (long) get(BANK) * BANK_SIZE : 0;
        }

        private int get(int register) {
            return Short.toUnsignedInt(registers[register]);
        }

        private void set(int register, int value) {
            registers[register] = (short) value;
        }

        private boolean has(int flag) {
            return (get(ENABLE) & flag) != 0;
        }

        @Override
        public void validate() {
            State.requireRange("index", index, 0, 0xffff);
            State.requireRange("XRES", get(XRES), 0, Framebuffer.MAX_SIDE);
            State.requireRange("YRES", get(YRES), 0, Framebuffer.MAX_SIDE);
        }
    }

    private final Card.CardState card;
    private final Values values;
    private final DeviceRam vram;
    private final Vbva vbva;
    private final Runnable modeChanged;

    Dispi(Card.CardState card, DeviceRam vram, Vbva vbva, Runnable modeChanged) {
        this.card = card;
        this.values = card.dispi;
        this.vram = vram;
        this.vbva = vbva;
        this.modeChanged = modeChanged;
    }

    /** Empty while the picture is VGA's. */
    Optional<Scanout> scanout() {
        int depth = values.get(BPP);
        if (!values.has(ENABLED) || values.get(XRES) == 0 || values.get(YRES) == 0) {
            return Optional.empty();
        }
        Palette dac = depth > 8 ? Palette.NONE : card.dac.palette(values.has(DAC_8_BIT));
        Palette palette = depth == 4 ? card.vga.mode().sixteenColors(dac) : dac;
        long offset = values.get(Y_OFFSET) * pitch() + Framebuffer.bytesOf(values.get(X_OFFSET), depth);
        return Optional.of(
                new Framebuffer(offset, pitch(), values.get(XRES), values.get(YRES), depth, palette).within(vram));
    }

    @Override
    public long read(long offset, int size) {
        if (size == Integer.BYTES) {
            return vram.size();
        }
        return (offset == 0 ? values.index : readRegister()) & ((1 << (Byte.SIZE * size)) - 1);
    }

    @Override
    public void write(long offset, int size, long value) {
        if (offset == 0) {
            values.index = (int) value & 0xffff;
        } else if (size < Integer.BYTES) {
            writeRegister((int) value);
        }
    }

    private int readRegister() {
        return switch (values.index) {
            case XRES, YRES -> values.has(GETCAPS) ? Framebuffer.MAX_SIDE : values.get(values.index);
            case BPP -> values.has(GETCAPS) ? 32 : values.get(BPP);
            case ID, ENABLE, BANK, VIRT_WIDTH, X_OFFSET, Y_OFFSET -> values.get(values.index);
            case VIRT_HEIGHT -> pitch() == 0 ? 0 : (int) Math.min(0xffff, vram.size() / pitch());
            // Bochs gave this index another meaning in a version that VirtualBox never had.
            case VBOX_VIDEO -> values.get(ID) == ID5 ? (int) (vram.size() / BANK_SIZE) : card.vbva.heads.length;
            case FB_BASE_HI -> (int) (vram.address() >>> 16);
            default -> 0;
        };
    }

    private void writeRegister(int value) {
        boolean isValid = switch (values.index) {
            case ID -> (value >= ID0 && value <= ID5) || (value >= ID_VBOX_VIDEO && value <= ID_ANYX);
            case XRES, YRES -> value <= Framebuffer.MAX_SIDE;
            case BPP -> Framebuffer.isDepth(value);
            case BANK -> value < vram.size() / BANK_SIZE;
            case VIRT_WIDTH, X_OFFSET, Y_OFFSET -> true;
            default -> false;
        };
        if (isValid) {
            values.set(values.index, value);
        } else if (values.index == ENABLE) {
            enable(value);
        }
    }

    private void enable(int flags) {
        boolean wasOn = values.has(ENABLED);
        values.set(ENABLE, flags);
        boolean isOn = values.has(ENABLED);
        if (isOn && !wasOn) {
            values.set(VIRT_WIDTH, values.get(XRES));
            IntStream.of(BANK, X_OFFSET, Y_OFFSET).forEach(register -> values.set(register, 0));
            // A driver that uses VBVA has drawn its picture already.
            if (!values.has(NOCLEARMEM) && !vbva.hasRing()) {
                vram.clear(0, Math.min(vram.size(), values.get(YRES) * pitch()));
            }
        }
        if (isOn != wasOn) {
            vbva.giveWay(isOn);
            modeChanged.run();
        }
    }

    private long pitch() {
        return Framebuffer.bytesOf(Math.max(values.get(VIRT_WIDTH), values.get(XRES)), values.get(BPP));
    }
}
