package org.backplane.devices.vga;

import static org.backplane.devices.vga.VgaRegisters.GR_BIT_MASK;
import static org.backplane.devices.vga.VgaRegisters.GR_COLOR_COMPARE;
import static org.backplane.devices.vga.VgaRegisters.GR_COLOR_DONT_CARE;
import static org.backplane.devices.vga.VgaRegisters.GR_DATA_ROTATE;
import static org.backplane.devices.vga.VgaRegisters.GR_ENABLE_SET_RESET;
import static org.backplane.devices.vga.VgaRegisters.GR_MISCELLANEOUS;
import static org.backplane.devices.vga.VgaRegisters.GR_MODE;
import static org.backplane.devices.vga.VgaRegisters.GR_READ_MAP;
import static org.backplane.devices.vga.VgaRegisters.GR_SET_RESET;
import static org.backplane.devices.vga.VgaRegisters.SR_MAP_MASK;
import static org.backplane.devices.vga.VgaRegisters.SR_MEMORY_MODE;

import org.backplane.api.device.DeviceRam;
import org.backplane.api.device.IoHandler;

/**
 * The card's memory as it is seen below 1 MiB: VGA's four planes through its graphics controller, or a bank of VBE. The
 * planes are interleaved in VRAM, so that an {@code int} holds a byte of each, as the latches do.
 */
final class Window implements IoHandler {
    static final int ADDRESS = 0xa_0000;
    static final int SIZE = 0x2_0000;
    static final int PLANES = 4;
    static final int PLANE_SIZE = 0x1_0000;

    private static final int OUTSIDE = -1;
    private static final int EACH_PLANE = 0x0101_0101;
    private static final int SEQUENTIAL = 0x04;
    private static final int CHAIN_4 = 0x08;
    private static final int READ_MODE_1 = 0x08;
    private static final int HOST_ODD_EVEN = 0x10;
    private static final int CHAIN_ODD_EVEN = 0x02;

    private final VgaRegisters registers;
    private final Dispi.Values dispi;
    private final DeviceRam vram;

    Window(VgaRegisters registers, Dispi.Values dispi, DeviceRam vram) {
        this.registers = registers;
        this.dispi = dispi;
        this.vram = vram;
    }

    /** Fills the first page of mode 3 with grey spaces, as a BIOS does. The cursor takes its colour from them. */
    static void clearText(DeviceRam vram) {
        for (long cell = 0; cell < 80 * 25; cell++) {
            vram.write(2 * cell * PLANES, 2, 0x0700 | ' ');
        }
    }

    @Override
    public long read(long offset, int size) {
        if (dispi.isPacked() && offset + size <= Dispi.BANK_SIZE) {
            return vram.read(dispi.bankOffset() + offset, size);
        }
        long value = 0;
        for (int index = 0; index < size; index++) {
            int address = decode((int) offset + index);
            value |= (address == OUTSIDE ? 0xffL : readByte(address)) << (Byte.SIZE * index);
        }
        return value;
    }

    @Override
    public void write(long offset, int size, long value) {
        if (dispi.isPacked() && offset + size <= Dispi.BANK_SIZE) {
            vram.write(dispi.bankOffset() + offset, size, value);
            return;
        }
        for (int index = 0; index < size; index++) {
            int address = decode((int) offset + index);
            if (address != OUTSIDE) {
                writeByte(address, (int) (value >> (Byte.SIZE * index)) & 0xff);
            }
        }
    }

    private int decode(int offset) {
        if (dispi.isPacked()) {
            return OUTSIDE;
        }
        return switch (registers.graphics(GR_MISCELLANEOUS) >> 2 & 3) {
            case 0 -> offset % PLANE_SIZE;
            case 1 -> offset < PLANE_SIZE ? offset : OUTSIDE;
            case 2 -> offset >> 15 == 2 ? offset & 0x7fff : OUTSIDE;
            default -> offset >> 15 == 3 ? offset & 0x7fff : OUTSIDE;
        };
    }

    private int readByte(int address) {
        int latches = (int) vram.read(locate(address), PLANES);
        registers.latches = latches;
        int mode = registers.graphics(GR_MODE);
        if ((mode & READ_MODE_1) != 0) {
            int differs = (latches ^ spread(registers.graphics(GR_COLOR_COMPARE)))
                    & spread(registers.graphics(GR_COLOR_DONT_CARE));
            differs |= differs >>> 16;
            return ~(differs | differs >>> 8) & 0xff;
        }
        int plane = registers.graphics(GR_READ_MAP) & 3;
        if (hasMemoryMode(CHAIN_4)) {
            plane = address & 3;
        } else if ((mode & HOST_ODD_EVEN) != 0) {
            plane = (plane & 2) | (address & 1);
        }
        return latches >>> (Byte.SIZE * plane) & 0xff;
    }

    private void writeByte(int address, int value) {
        int planes = registers.sequencer(SR_MAP_MASK);
        if (hasMemoryMode(CHAIN_4)) {
            planes &= 1 << (address & 3);
        } else if (!hasMemoryMode(SEQUENTIAL)) {
            planes &= 0b0101 << (address & 1);
        }
        long offset = locate(address);
        int old = (int) vram.read(offset, PLANES);
        int result = choose(spread(planes), throughWriteMode(value), old);
        // Clearing the screen should not cost the host pages.
        if (result != old) {
            vram.write(offset, PLANES, result);
        }
    }

    private int throughWriteMode(int value) {
        int rotated = Integer.rotateRight(value * EACH_PLANE, registers.graphics(GR_DATA_ROTATE) & 7);
        int setReset = spread(registers.graphics(GR_SET_RESET));
        int mask = registers.graphics(GR_BIT_MASK) * EACH_PLANE;
        return switch (registers.graphics(GR_MODE) & 3) {
            case 0 -> withLatches(choose(spread(registers.graphics(GR_ENABLE_SET_RESET)), setReset, rotated), mask);
            case 1 -> registers.latches;
            case 2 -> withLatches(spread(value), mask);
            default -> withLatches(setReset, mask & rotated);
        };
    }

    private int withLatches(int data, int mask) {
        int latches = registers.latches;
        int combined = switch (registers.graphics(GR_DATA_ROTATE) >> 3 & 3) {
            case 0 -> data;
            case 1 -> data & latches;
            case 2 -> data | latches;
            default -> data ^ latches;
        };
        return choose(mask, combined, latches);
    }

    /** The offset in VRAM. Address bits that choose a plane are zero within the plane. */
    private long locate(int address) {
        int inPlane = address;
        if (hasMemoryMode(CHAIN_4)) {
            inPlane &= ~3;
        } else if ((registers.graphics(GR_MISCELLANEOUS) & CHAIN_ODD_EVEN) != 0) {
            inPlane &= ~1;
        }
        return (dispi.bankOffset() + inPlane) * PLANES;
    }

    private boolean hasMemoryMode(int bit) {
        return (registers.sequencer(SR_MEMORY_MODE) & bit) != 0;
    }

    /** Each of the low four bits as a whole byte. */
    private static int spread(int planes) {
        return ((planes & 0xf) * 0x0020_4081 & EACH_PLANE) * 0xff;
    }

    private static int choose(int mask, int whereSet, int whereClear) {
        return (whereSet & mask) | (whereClear & ~mask);
    }
}
