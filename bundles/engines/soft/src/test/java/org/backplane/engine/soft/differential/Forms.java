package org.backplane.engine.soft.differential;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.CpuidFeature;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.dec.DecoderOptions;
import com.github.icedland.iced.x86.info.OpCodeInfo;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** The instruction forms, which are iced's codes, and the few that an oracle cannot judge. */
final class Forms {
    private static final Map<Integer, String> NAMES = names();

    private static final Set<Integer> FLOATING_POINT_FEATURES = Set.of(
            CpuidFeature.FPU,
            CpuidFeature.FPU287,
            CpuidFeature.FPU387,
            CpuidFeature.FXSR,
            CpuidFeature.MMX,
            CpuidFeature.SSE,
            CpuidFeature.SSE2,
            CpuidFeature.SSE3,
            CpuidFeature.SSSE3,
            CpuidFeature.SSE4_1,
            CpuidFeature.SSE4_2);

    /** Each key matches whole names of forms. */
    private static final Map<String, String> BEYOND_BOTH = Map.of(
            "CPUID|RDTSC|RDTSCP|RDPID_.*|RDRAND_.*|RDSEED_.*",
            "the answer is each CPU's own",
            "SYSCALL|SYSENTER|SYSRET[DQ]|SYSEXIT[DQ]",
            "the host's kernel would act on it, and the vendors differ on the modes that have it",
            "(RD|WR)[FG]SBASE_.*",
            "the host's kernel decides whether user code may use it",
            "RESERVEDNOP_.*_0F(0D|1A|1B|1E)",
            "some hosts give it a meaning, for MPX or CET, and some refuse it",
            "UD0.*",
            "the vendors differ on its length");

    private static final String BEYOND_QEMU =
            "INT1|TEST_.*_F[67]R1|RESERVEDNOP_.*_0F18|CLFLUSH_M8|BSWAP_R16|CMPXCHG8B_M64|S[GI]DT_M1632_16";

    private Forms() {}

    /** Every form that a CPU with these features has in a mode. Those with a built-in WAIT are two instructions. */
    static List<Integer> offered(Features features, Mode mode) {
        return NAMES.keySet().stream()
                .filter(code -> {
                    OpCodeInfo form = Code.toOpCode(code);
                    return form.isInstruction()
                            && form.isAvailableInMode(mode.bitness)
                            && form.getDecoderOption() == DecoderOptions.NONE
                            && !form.getFwait()
                            && (decodedByIntel(form, mode) || decodedByAmd(form, mode))
                            && Arrays.stream(Code.cpuidFeatures(code)).allMatch(features.offered()::contains);
                })
                .toList();
    }

    static Optional<String> whyNotComparable(int code, Mode mode) {
        OpCodeInfo form = Code.toOpCode(code);
        if (decodedByIntel(form, mode) != decodedByAmd(form, mode)) {
            return Optional.of("only one vendor has it in this mode");
        }
        if (mode == Mode.LONG && nameOf(code).matches("(SGDT|SIDT|SLDT|STR|SMSW)_.*")) {
            return Optional.of("it reads the registers of the host's kernel, and QEMU judges it in the other modes");
        }
        if (mode != Mode.LONG && !isInteger(code)) {
            return Optional.of("QEMU's floating point is not exact, and the host judges it in 64-bit mode");
        }
        if (mode != Mode.LONG && nameOf(code).matches(BEYOND_QEMU)) {
            return Optional.of("QEMU lacks it or departs from the manuals");
        }
        return BEYOND_BOTH.entrySet().stream()
                .filter(entry -> nameOf(code).matches(entry.getKey()))
                .map(Map.Entry::getValue)
                .findAny();
    }

    private static boolean decodedByIntel(OpCodeInfo form, Mode mode) {
        return mode == Mode.LONG ? form.getIntelDecoder64() : form.getIntelDecoder32();
    }

    private static boolean decodedByAmd(OpCodeInfo form, Mode mode) {
        return mode == Mode.LONG ? form.getAmdDecoder64() : form.getAmdDecoder32();
    }

    static String nameOf(int code) {
        return NAMES.get(code);
    }

    static boolean isInteger(int code) {
        return code != Code.WAIT
                && Arrays.stream(Code.cpuidFeatures(code)).noneMatch(FLOATING_POINT_FEATURES::contains);
    }

    static boolean usesMmx(Instruction instruction) {
        return IntStream.range(0, instruction.getOpCount()).anyMatch(i -> Register.isMM(instruction.getOpRegister(i)));
    }

    /** Whether the source is a selector. */
    static boolean takesSelector(Instruction instruction) {
        return switch (instruction.getMnemonic()) {
            case Mnemonic.LAR, Mnemonic.LSL, Mnemonic.VERR, Mnemonic.VERW -> true;
            case Mnemonic.MOV, Mnemonic.POP -> Register.isSegmentRegister(instruction.getOp0Register());
            default -> false;
        };
    }

    /** Whether the trap flag stops it in the same place on all CPUs and under all kernels. */
    static boolean canBeStepped(Instruction instruction) {
        return !nameOf(instruction.getCode()).matches("INT.*|MOV_SREG.*|POP[WD]_SS");
    }

    private static Map<Integer, String> names() {
        Map<Integer, String> names = new TreeMap<>();
        for (Field field : Code.class.getFields()) {
            try {
                names.put(field.getInt(null), field.getName());
            } catch (IllegalAccessException e) {
                throw new LinkageError(field.getName(), e);
            }
        }
        return names;
    }
}
