package org.backplane.engine.soft.differential;

import static com.github.icedland.iced.x86.CpuidFeature.*;
import static org.backplane.api.engine.CpuState.RAX;
import static org.backplane.api.engine.CpuState.RBX;
import static org.backplane.api.engine.CpuState.RCX;
import static org.backplane.api.engine.CpuState.RDX;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;

/**
 * What CPUID offers, as iced's features.
 *
 * @param unknownBits those that are set and that this class cannot account for
 */
record Features(Set<Integer> offered, List<String> unknownBits) {
    private static final Set<Integer> WITHOUT_A_BIT =
            Set.of(INTEL8086, INTEL186, INTEL286, INTEL386, INTEL486, CPUID, FPU287, FPU387, MULTIBYTENOP, PAUSE);

    /**
     * One register of one leaf.
     *
     * @param withoutInstructions the bits that bring no instruction of their own
     */
    private record Word(int leaf, int register, int withoutInstructions, Map<Integer, Integer> features) {}

    private static final List<Word> WORDS = List.of(
            new Word(
                    1,
                    RDX,
                    0x1803_72ce,
                    Map.ofEntries(
                            Map.entry(0, FPU),
                            Map.entry(4, TSC),
                            Map.entry(5, MSR),
                            Map.entry(8, CX8),
                            Map.entry(11, SEP),
                            Map.entry(15, CMOV),
                            Map.entry(19, CLFSH),
                            Map.entry(23, MMX),
                            Map.entry(24, FXSR),
                            Map.entry(25, SSE),
                            Map.entry(26, SSE2))),
            new Word(
                    1,
                    RCX,
                    0x8122_0000,
                    Map.of(
                            0,
                            SSE3,
                            1,
                            PCLMULQDQ,
                            9,
                            SSSE3,
                            13,
                            CMPXCHG16B,
                            19,
                            SSE4_1,
                            20,
                            SSE4_2,
                            22,
                            MOVBE,
                            23,
                            POPCNT,
                            25,
                            AES,
                            30,
                            RDRAND)),
            new Word(
                    7,
                    RBX,
                    0x0000_2282,
                    Map.of(0, FSGSBASE, 3, BMI1, 8, BMI2, 10, INVPCID, 18, RDSEED, 19, ADX, 20, SMAP, 23, CLFLUSHOPT)),
            new Word(7, RCX, 0x0000_0004, Map.of(22, RDPID)),
            new Word(7, RDX, 0xbc00_0410, Map.of()),
            new Word(0x8000_0001, RCX, 0x0000_0003, Map.of(5, LZCNT, 8, PREFETCHW)),
            new Word(0x8000_0001, RDX, 0x0593_f3ff, Map.of(11, SYSCALL, 27, RDTSCP, 29, X64)));

    /** Asks a CPU, which gives its state after CPUID with a leaf in EAX and zero in ECX. */
    static Features of(IntFunction<Snapshot> cpuid) {
        Set<Integer> offered = new HashSet<>(WITHOUT_A_BIT);
        List<String> unknown = new ArrayList<>();
        for (Word word : WORDS) {
            boolean exists = (int) cpuid.apply(word.leaf & Integer.MIN_VALUE).general(RAX) >= word.leaf;
            long bits = exists ? cpuid.apply(word.leaf).general(word.register) & ~word.withoutInstructions : 0;
            for (int bit = 0; bit < 32; bit++) {
                if ((bits >> bit & 1) != 0 && word.features.containsKey(bit)) {
                    offered.add(word.features.get(bit));
                } else if ((bits >> bit & 1) != 0) {
                    unknown.add("leaf %x, register %d, bit %d".formatted(word.leaf, word.register, bit));
                }
            }
        }
        return new Features(offered, unknown);
    }
}
