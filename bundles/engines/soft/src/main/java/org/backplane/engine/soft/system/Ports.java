package org.backplane.engine.soft.system;

import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Rflags;

/** Port accesses, with the check of IOPL and the TSS's permission bitmap. */
public final class Ports {
    private static final int BITMAP_POINTER = 0x66;

    private Ports() {}

    public static int read(Processor cpu, int port, int size) {
        check(cpu, port, size);
        return cpu.bus.readPort(port, size);
    }

    public static void write(Processor cpu, int port, int size, int value) {
        check(cpu, port, size);
        cpu.bus.writePort(port, size, value);
    }

    static void check(Processor cpu, int port, int size) {
        cpu.debugRegisters.notePort(port, size);
        if (cpu.cpl <= cpu.iopl() && !cpu.hasFlag(Rflags.VM)) {
            return;
        }
        boolean hasBitmap =
                (cpu.tr.attributes & 0x1f & ~Descriptor.TSS_BUSY) == Descriptor.TSS && cpu.tr.limit > BITMAP_POINTER;
        if (hasBitmap) {
            long offset = cpu.segments.readSystem(cpu.tr.base() + BITMAP_POINTER, 2) + port / 8;
            if (offset < cpu.tr.limit
                    && (cpu.segments.readSystem(cpu.tr.base() + offset, 2) >> port % 8 & (1 << size) - 1) == 0) {
                return;
            }
        }
        throw Fault.generalProtection();
    }
}
