package org.backplane.engine.soft.differential;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.icedland.iced.x86.Code;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.differential.SequenceMaker.Sequence;
import org.backplane.engine.soft.differential.SequenceMaker.Step;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs random programs, in which one instruction's flags and registers are another's input, and faults come midway. */
@Timeout(value = 30, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SequenceTest {
    private static final int STATES_PER_PROGRAM = 10;

    /** What would leave the program, read what only the host knows, or give a result that the architecture leaves open. */
    private static final String UNFIT = String.join(
            "|",
            ".*(SREG|MOFFS|_[CDEFGS]S)(_.*)?|L[DEFGS]S_.*|(LAR|LSL|VERR|VERW|ARPL|BOUND)_.*",
            "(S[GIL]DT|STR|SMSW|POPF|POPA|ENTER|LEAVE|XLAT|MASKMOV|RESERVEDNOP|CLFLUSH).*",
            "BSWAP_R16|SH[LR]D_RM16.*|(RCP|RSQRT)[PS]S.*|DPP[SD].*|LDMXCSR.*",
            "F(SIN|COS|SINCOS|PTAN|PATAN|2XM1|YL2X|YL2XP1)|(FXSAVE|FXRSTOR|FNSAVE|FRSTOR|FNSTENV|FLDENV|FLDCW).*");

    /** What compilers emit most, and whose flags a translator takes the most short cuts with. */
    private static final String COMMON =
            "(ADD|ADC|SUB|SBB|CMP|TEST|AND|XOR|INC|DEC|NEG|SHL|SHR|SAR|ROL|MOV|MOVZX|MOVSX|LEA)_.*";

    /** The translator needs a few runs to learn which blocks make a region. */
    private static final int THRESHOLD = 3;

    @TempDir
    Path folder;

    @ParameterizedTest
    @EnumSource(names = {"LONG", "FLAT_32"})
    void commonIntegerCodeDoesWhatItDoesOnTheOracle(Mode mode) throws IOException {
        try (Rig rig = new Rig(mode, THRESHOLD, folder)) {
            List<List<Integer>> families = new ArrayList<>(families(rig, COMMON, true));
            for (String consumer : List.of("SET.*", "SET.*", "CMOV.*", "CMOV.*", "LAHF|PUSHF.*")) {
                families.add(families(rig, consumer, true).stream()
                        .flatMap(List::stream)
                        .toList());
            }
            check(rig, mode, families);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"LONG", "FLAT_32"})
    void anyIntegerCodeDoesWhatItDoesOnTheOracle(Mode mode) throws IOException {
        try (Rig rig = new Rig(mode, THRESHOLD, folder)) {
            check(rig, mode, families(rig, ".*", true));
        }
    }

    @Test
    void codeThatMixesAllUnitsDoesWhatItDoesOnTheHost() throws IOException {
        try (Rig rig = new Rig(Mode.LONG, THRESHOLD, folder)) {
            List<List<Integer>> families = new ArrayList<>(families(rig, ".*", false));
            families.addAll(families(rig, ".*", true));
            check(rig, Mode.LONG, families);
        }
    }

    /** The forms whose names match, by mnemonic. */
    private static List<List<Integer>> families(Rig rig, String names, boolean integer) {
        return List.copyOf(rig.comparableForms().stream()
                .filter(code -> Forms.isInteger(code) == integer && !Code.isPrivileged(code))
                .filter(code ->
                        Forms.nameOf(code).matches(names) && !Forms.nameOf(code).matches(UNFIT))
                .collect(groupingBy(Code::mnemonic, TreeMap::new, toList()))
                .values());
    }

    private static void check(Rig rig, Mode mode, List<List<Integer>> families) {
        SplittableRandom random = new SplittableRandom(Rig.SEED << 2 | mode.ordinal());
        List<String> complaints = new ArrayList<>();
        int runs = 0;
        int completed = 0;
        for (int i = 0; i < Rig.EFFORT * (mode == Mode.LONG ? 400 : 200); i++) {
            Sequence sequence = new SequenceMaker(random, mode, families).make();
            byte[] page = Rig.page(sequence.bytes().array());
            for (int j = 0; j < STATES_PER_PROGRAM; j++) {
                Snapshot start = new StateMaker(random, mode).forSequence(j == 0);
                start.setGeneral(CpuState.RBP, SequenceMaker.FRAME);
                start.setGeneral(CpuState.RSP, SequenceMaker.STACK);
                Rig.Verdict verdict = rig.run(page, start, latitude -> allow(latitude, sequence));
                verdict.complaint().ifPresent(complaints::add);
                completed += verdict.result().completed() ? 1 : 0;
                runs++;
            }
        }
        complaints.sort((a, b) -> Integer.compare(a.length(), b.length()));
        assertThat(complaints.size())
                .withFailMessage(
                        "%d of %d runs went wrong. The shortest:\n%s",
                        complaints.size(),
                        runs,
                        String.join("\n", complaints.stream().limit(3).toList()))
                .isZero();
        assertThat(completed).as("runs that reached their end").isBetween(runs / 2, runs - runs / 100);
    }

    private static void allow(Latitude latitude, Sequence sequence) {
        Step ourLast = lastStep(sequence, latitude.ours());
        if (ourLast != null) {
            latitude.allowForSequence(ourLast.instruction());
        }
        Snapshot end = latitude.theirs();
        Step last = lastStep(sequence, end);
        if (last == null) {
            return; // The program has lost its way, which the comparison will show.
        }
        latitude.allowAlways(last.undefinedFlags());
        if (!end.completed()) {
            latitude.allowAtFault(last.instruction());
        }
    }

    private static Step lastStep(Sequence sequence, Snapshot end) {
        return sequence.steps().get(end.completed() ? end.rip() - 1 : end.rip());
    }
}
