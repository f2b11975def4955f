package org.backplane.engine.soft.differential;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.info.InstructionInfo;
import com.github.icedland.iced.x86.info.InstructionInfoFactory;
import com.github.icedland.iced.x86.info.UsedMemory;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;

/** Says how two snapshots differ, with the values that they started from. */
final class Differences {
    private static final String[] GENERAL =
            "rax rcx rdx rbx rsp rbp rsi rdi r8 r9 r10 r11 r12 r13 r14 r15".split(" ", -1);
    private static final int MOST_DATA_LINES = 4;

    /** A named part of a snapshot's registers. */
    record Field(String name, int offset, int size) {
        String in(Snapshot snapshot) {
            return hex(snapshot.registers(), offset, size);
        }
    }

    static final List<Field> FIELDS = fields();

    private Differences() {}

    /** A line for each field that differs. */
    static List<String> between(Snapshot start, Snapshot expected, Snapshot actual) {
        List<String> lines = new ArrayList<>();
        for (Field field : FIELDS) {
            if (differ(expected.registers(), actual.registers(), field.offset, field.size)) {
                lines.add(line(field.name, field.in(start), field.in(expected), field.in(actual)));
            }
        }
        int most = expected.data().equals(actual.data()) ? 0 : lines.size() + MOST_DATA_LINES;
        for (int offset = 0; offset < AddressSpace.DATA_SIZE && lines.size() < most; offset += 16) {
            if (differ(expected.data(), actual.data(), offset, 16)) {
                lines.add(line(
                        "[%x]".formatted(AddressSpace.DATA + offset),
                        hex(start.data(), offset, 16),
                        hex(expected.data(), offset, 16),
                        hex(actual.data(), offset, 16)));
            }
        }
        return lines;
    }

    /** The registers and the memory that some instructions use. */
    static String inputs(Snapshot start, List<Instruction> instructions, Mode mode) {
        Set<String> names = new HashSet<>(Set.of("rflags"));
        List<String> inputs = new ArrayList<>();
        for (Instruction instruction : instructions) {
            if (!Forms.isInteger(instruction.getCode())) {
                names.addAll(Set.of("fcw", "fsw", "ftw", "mxcsr"));
            }
            InstructionInfo info = new InstructionInfoFactory().getInfo(instruction);
            info.getUsedRegisters().forEach(used -> names.add(nameOf(used.getRegister(), start)));
            for (UsedMemory access : instructions.size() == 1 ? info.getUsedMemory() : List.<UsedMemory>of()) {
                long address = StateMaker.linearAddress(access, mode, start);
                long offset = address - AddressSpace.DATA;
                boolean inside = offset >= 0 && offset <= AddressSpace.DATA_SIZE - 16;
                inputs.add("[%x]=%s".formatted(address, inside ? hex(start.data(), (int) offset, 16) : "?"));
            }
        }
        FIELDS.stream()
                .filter(field -> names.contains(field.name))
                .forEach(field -> inputs.add(field.name + "=" + field.in(start)));
        return String.join(" ", inputs);
    }

    private static String nameOf(int register, Snapshot start) {
        int number = Register.getNumber(Register.getFullRegister(register));
        if (Register.isMM(register)) {
            return "st" + ((number - (start.registers().getChar(Snapshot.FSW) >> 11)) & 7);
        }
        if (Register.isGPR(register)) {
            return GENERAL[number];
        }
        return Register.isSegmentRegister(register) ? "" : (Register.isST(register) ? "st" : "xmm") + number;
    }

    /** The number that so many bytes hold. */
    static String hex(ByteBuffer buffer, int offset, int size) {
        StringBuilder text = new StringBuilder();
        for (int i = size - 1; i >= 0; i--) {
            text.append(HexFormat.of().toHexDigits(buffer.get(offset + i)));
        }
        return text.toString();
    }

    private static boolean differ(ByteBuffer a, ByteBuffer b, int offset, int size) {
        return !a.slice(offset, size).equals(b.slice(offset, size));
    }

    private static String line(String name, String start, String expected, String actual) {
        return "%s: was %s, should be %s, is %s".formatted(name, start, expected, actual);
    }

    private static List<Field> fields() {
        List<Field> fields = new ArrayList<>(List.of(
                new Field("vector", Snapshot.VECTOR, 1),
                new Field("error code", Snapshot.ERROR_CODE, 4),
                new Field("cr2", Snapshot.CR2, 8),
                new Field("rip", Snapshot.RIP, 8),
                new Field("rflags", Snapshot.RFLAGS, 4),
                new Field("cs", Snapshot.CS, 2),
                new Field("ss", Snapshot.SS, 2),
                new Field("ds", Snapshot.DS, 2),
                new Field("es", Snapshot.ES, 2),
                new Field("fs", Snapshot.FS, 2),
                new Field("gs", Snapshot.GS, 2),
                new Field("fcw", Snapshot.FCW, 2),
                new Field("fsw", Snapshot.FSW, 2),
                new Field("ftw", Snapshot.FTW, 1),
                new Field("fop", Snapshot.FOP, 2),
                new Field("fip", Snapshot.FIP, 8),
                new Field("fdp", Snapshot.FDP, 8),
                new Field("mxcsr", Snapshot.MXCSR, 4)));
        for (int i = 0; i < 16; i++) {
            fields.add(new Field(GENERAL[i], Snapshot.offsetOf(i), 8));
            fields.add(new Field("xmm" + i, Snapshot.XMM0 + 16 * i, 16));
        }
        for (int i = 0; i < 8; i++) {
            fields.add(new Field("st" + i, Snapshot.ST0 + 16 * i, 10));
        }
        return List.copyOf(fields);
    }
}
