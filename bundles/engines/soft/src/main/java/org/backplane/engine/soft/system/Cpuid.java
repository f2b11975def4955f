package org.backplane.engine.soft.system;

import com.github.icedland.iced.x86.CpuidFeature;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.BitSet;
import org.backplane.api.board.LocalApic;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.memory.Mmu;

/**
 * What the CPU says it is. One table gives both the feature bits and the instructions that the decoder accepts, so they
 * cannot disagree. It names Intel because only there do guests take the clocks' rates from CPUID, and skip calibration.
 */
public final class Cpuid {
    /** Family 6, model 0x0f: old enough that no guest expects model-specific registers of it. */
    public static final int SIGNATURE = 0x06fb;

    private static final int EAX = 0;
    private static final int EBX = 1;
    private static final int ECX = 2;
    private static final int EDX = 3;
    private static final int LAST_LEAF = 0x16;

    /** Stands for subleaf 2 of leaf 7. */
    private static final int SPECULATION_CONTROLS = 0x207;

    private static final int EXTENDED = 0x8000_0000;
    private static final int LAST_EXTENDED_LEAF = EXTENDED + 8;
    private static final int CLOCK_MEGAHERTZ = 1000;
    private static final int APIC_ENABLED = 1 << 11;
    private static final String VENDOR = "GenuineIntel";
    private static final String BRAND = "Backplane software CPU";

    /** A feature bit, and iced's name for the instructions that come with it, if any do. */
    private enum Feature {
        FPU(1, EDX, 0, CpuidFeature.FPU),
        DE(1, EDX, 2),
        PSE(1, EDX, 3),
        TSC(1, EDX, 4, CpuidFeature.TSC),
        MSR(1, EDX, 5, CpuidFeature.MSR),
        PAE(1, EDX, 6),
        MCE(1, EDX, 7),
        CX8(1, EDX, 8, CpuidFeature.CX8),
        APIC(1, EDX, 9),
        SEP(1, EDX, 11, CpuidFeature.SEP),
        MTRR(1, EDX, 12),
        PGE(1, EDX, 13),
        MCA(1, EDX, 14),
        CMOV(1, EDX, 15, CpuidFeature.CMOV),
        PAT(1, EDX, 16),
        CLFSH(1, EDX, 19, CpuidFeature.CLFSH),
        MMX(1, EDX, 23, CpuidFeature.MMX),
        FXSR(1, EDX, 24, CpuidFeature.FXSR),
        SSE(1, EDX, 25, CpuidFeature.SSE),
        SSE2(1, EDX, 26, CpuidFeature.SSE2),
        SSE3(1, ECX, 0, CpuidFeature.SSE3),
        SSSE3(1, ECX, 9, CpuidFeature.SSSE3),
        CMPXCHG16B(1, ECX, 13, CpuidFeature.CMPXCHG16B),
        SSE4_1(1, ECX, 19, CpuidFeature.SSE4_1),
        SSE4_2(1, ECX, 20, CpuidFeature.SSE4_2),
        POPCNT(1, ECX, 23, CpuidFeature.POPCNT),
        TSC_DEADLINE(1, ECX, 24),
        RDRAND(1, ECX, 30, CpuidFeature.RDRAND),
        HYPERVISOR(1, ECX, 31),
        ARAT(6, EAX, 2),
        FSGSBASE(7, EBX, 0, CpuidFeature.FSGSBASE),
        TSC_ADJUST(7, EBX, 1),
        SMEP(7, EBX, 7),
        ERMS(7, EBX, 9),
        SMAP(7, EBX, 20, CpuidFeature.SMAP),
        IBRS_IBPB(7, EDX, 26),
        ARCH_CAPABILITIES(7, EDX, 29),
        BHI_CTRL(SPECULATION_CONTROLS, EDX, 4),
        LAHF_SAHF(EXTENDED + 1, ECX, 0),
        SYSCALL(EXTENDED + 1, EDX, 11, CpuidFeature.SYSCALL),
        NX(EXTENDED + 1, EDX, 20),
        RDTSCP(EXTENDED + 1, EDX, 27, CpuidFeature.RDTSCP),
        LONG_MODE(EXTENDED + 1, EDX, 29, CpuidFeature.X64),
        INVARIANT_TSC(EXTENDED + 7, EDX, 8);

        private final int leaf;
        private final int register;
        private final int bit;
        private final int instructions;

        Feature(int leaf, int register, int bit) {
            this(leaf, register, bit, CpuidFeature.INTEL8086);
        }

        Feature(int leaf, int register, int bit, int instructions) {
            this.leaf = leaf;
            this.register = register;
            this.bit = bit;
            this.instructions = instructions;
        }
    }

    private static final BitSet OFFERED = offeredInstructions();

    private Cpuid() {}

    private static BitSet offeredInstructions() {
        BitSet offered = new BitSet();
        int[] withoutABit = {
            CpuidFeature.INTEL186, CpuidFeature.INTEL286, CpuidFeature.INTEL386, CpuidFeature.INTEL486,
            CpuidFeature.FPU287, CpuidFeature.FPU387, CpuidFeature.CPUID, CpuidFeature.RDPMC,
            CpuidFeature.MULTIBYTENOP, CpuidFeature.PAUSE
        };
        for (int feature : withoutABit) {
            offered.set(feature);
        }
        for (Feature feature : Feature.values()) {
            offered.set(feature.instructions);
        }
        return offered;
    }

    /** Whether the CPU has all of some of iced's {@link CpuidFeature}s. */
    public static boolean offersAll(int[] features) {
        for (int feature : features) {
            if (!OFFERED.get(feature)) {
                return false;
            }
        }
        return true;
    }

    public static void run(Processor cpu) {
        int asked = (int) cpu.slots[Slots.RAX];
        boolean known = asked <= (asked < 0 ? LAST_EXTENDED_LEAF : LAST_LEAF);
        int[] answer = known ? leaf(cpu, asked, (int) cpu.slots[Slots.RCX]) : new int[4];
        cpu.setRegister(Slots.RAX, 4, answer[EAX]);
        cpu.setRegister(Slots.RBX, 4, answer[EBX]);
        cpu.setRegister(Slots.RCX, 4, answer[ECX]);
        cpu.setRegister(Slots.RDX, 4, answer[EDX]);
    }

    private static int[] leaf(Processor cpu, int leaf, int subleaf) {
        int[] answer = switch (leaf) {
            case 0 -> new int[] {LAST_LEAF, text(VENDOR, 0), text(VENDOR, 2), text(VENDOR, 1)};
            case 1 -> new int[] {SIGNATURE, cpu.index << 24 | (64 / 8) << 8, 0, 0};
            case 2 -> new int[] {0xff01, 0, 0, 0}; // the caches are in leaf 4
            case 4 -> cache(subleaf);
            case 7 -> new int[] {subleaf == 0 ? 2 : 0, 0, 0, 0};
            case 0x15 -> new int[] {1, 1, CLOCK_MEGAHERTZ * 1_000_000, 0};
            case 0x16 -> new int[] {CLOCK_MEGAHERTZ, CLOCK_MEGAHERTZ, CLOCK_MEGAHERTZ, 0};
            case EXTENDED -> new int[] {LAST_EXTENDED_LEAF, 0, 0, 0};
            case EXTENDED + 2, EXTENDED + 3, EXTENDED + 4 -> {
                int word = 4 * (leaf - EXTENDED - 2);
                yield new int[] {text(BRAND, word), text(BRAND, word + 1), text(BRAND, word + 2), text(BRAND, word + 3)
                };
            }
            case EXTENDED + 8 -> new int[] {48 << 8 | Mmu.PHYSICAL_ADDRESS_BITS, 0, 0, 0};
            default -> new int[4];
        };
        for (Feature feature : Feature.values()) {
            if (feature.leaf == (leaf == 7 ? subleaf << 8 | leaf : leaf) && (feature != Feature.APIC || hasApic(cpu))) {
                answer[feature.register] |= 1 << feature.bit;
            }
        }
        return answer;
    }

    private static boolean hasApic(Processor cpu) {
        return (cpu.bus.readApicMsr(LocalApic.IA32_APIC_BASE) & APIC_ENABLED) != 0;
    }

    /** Libraries size their copy loops by the caches, so there are some: 32 KiB for data and for code, then 4 MiB. */
    private static int[] cache(int index) {
        int selfInitializing = 1 << 8;
        int eightWaysOf64Bytes = 7 << 22 | 63;
        return switch (index) {
            case 0, 1 -> new int[] {selfInitializing | 1 << 5 | index + 1, eightWaysOf64Bytes, 64 - 1, 0};
            case 2 -> new int[] {selfInitializing | 2 << 5 | 3, eightWaysOf64Bytes, 8192 - 1, 0};
            default -> new int[4];
        };
    }

    private static int text(String text, int word) {
        byte[] padded = Arrays.copyOf(text.getBytes(StandardCharsets.US_ASCII), 48);
        return ByteBuffer.wrap(padded).order(ByteOrder.LITTLE_ENDIAN).getInt(4 * word);
    }
}
