package org.backplane.engine.soft.system;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.dec.Decoder;
import com.github.icedland.iced.x86.fmt.fast.FastFormatter;
import com.github.icedland.iced.x86.fmt.fast.FastStringOutput;
import java.util.Arrays;
import java.util.HexFormat;
import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Mode;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.memory.HostMemory;
import org.backplane.engine.soft.memory.Tlb;

/** Logs an instruction that this CPU does not have, and raises #UD. */
public final class Unimplemented {
    private Unimplemented() {}

    public static void report(Processor cpu) {
        long rip = cpu.currentInstruction();
        byte[] bytes = fetch(cpu, (rip + cpu.fetchBase) & cpu.addressMask);
        Instruction instruction = new Decoder(8 * new Mode(cpu.mode).codeSize(), bytes, rip).decode();
        if (instruction.isInvalid() && instruction.getLength() == Processor.MAX_INSTRUCTION_LENGTH) {
            throw Fault.generalProtection(); // it is too long
        }
        FastStringOutput text = new FastStringOutput();
        new FastFormatter().format(instruction, text);
        cpu.bus.guestError("instruction not implemented at 0x%x: %s (%s)"
                .formatted(rip, text, HexFormat.ofDelimiter(" ").formatHex(bytes, 0, instruction.getLength())));
        throw Fault.invalidOpcode();
    }

    private static byte[] fetch(Processor cpu, long address) {
        byte[] bytes = new byte[Processor.MAX_INSTRUCTION_LENGTH];
        for (int i = 0; i < bytes.length; i++) {
            // The instruction has been fetched, so the TLB has every page that it lies in.
            long physical = Tlb.fetchAddress(cpu.tlb, address + i);
            long host = physical == Tlb.MISS
                    ? SystemBus.NOT_RAM
                    : cpu.mmu.physical.hostAddress(physical & -SystemBus.PAGE_SIZE, false);
            if (host == SystemBus.NOT_RAM) {
                return Arrays.copyOf(bytes, i);
            }
            bytes[i] = HostMemory.getByte(host + physical % SystemBus.PAGE_SIZE);
        }
        return bytes;
    }
}
