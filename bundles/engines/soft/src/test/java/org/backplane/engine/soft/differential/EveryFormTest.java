package org.backplane.engine.soft.differential;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.icedland.iced.x86.Code;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.backplane.engine.soft.differential.InstructionMaker.Encoded;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs each form that CPUID offers, alone. {@code -Ddifferential.forms=REGEX} picks forms by iced's names. */
@Timeout(value = 30, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class EveryFormTest {
    private static final String CHOSEN_FORMS = System.getProperty("differential.forms", ".*");
    private static final int STATES_PER_ENCODING = 16;

    /** How far past its share a form is tried, to see it once run to its end. */
    private static final int PATIENCE = 20;

    /** The forms that always raise an exception in user code, apart from the privileged ones. */
    private static final String NEVER_COMPLETING = "UD.*|INT1|INT_IMM8|RSM|RDPMC";

    @TempDir
    Path folder;

    @Test
    void everyBitThatCpuidSetsIsKnownToTheseTests() throws IOException {
        try (Rig rig = new Rig(Mode.LONG, 1, folder)) {
            assertThat(rig.features().unknownBits()).isEmpty();
        }
    }

    @ParameterizedTest
    @EnumSource
    void everyOfferedFormDoesWhatItDoesOnTheOracle(Mode mode) throws IOException {
        try (Rig rig = new Rig(mode, 1, folder)) {
            List<Integer> forms = rig.comparableForms();
            List<String> complaints = new ArrayList<>();
            for (int code : forms) {
                if (Forms.nameOf(code).matches(CHOSEN_FORMS)) {
                    check(rig, code, mode)
                            .ifPresent(complaint -> complaints.add(Forms.nameOf(code) + ": " + complaint));
                }
            }
            assertThat(forms).contains(Code.ADD_RM32_R32);
            assertThat(complaints.size())
                    .withFailMessage(
                            "%d of %d forms:\n%s", complaints.size(), forms.size(), String.join("\n", complaints))
                    .isZero();
        }
    }

    private static Optional<String> check(Rig rig, int code, Mode mode) {
        SplittableRandom random = new SplittableRandom(Rig.SEED << 20 | (long) code << 2 | mode.ordinal());
        int encodings = Rig.EFFORT * (mode == Mode.LONG ? 8 : 2);
        boolean covered = Code.isPrivileged(code) || Forms.nameOf(code).matches(NEVER_COMPLETING);
        for (int i = 0; i < encodings || (!covered && i < PATIENCE * encodings); i++) {
            Encoded encoded = new InstructionMaker(random, mode).make(code, mode.entry(), i % 2 == 1);
            byte[] page = Rig.page(encoded.bytes().array());
            for (int j = 0; j < STATES_PER_ENCODING; j++) {
                Snapshot start = new StateMaker(random, mode).suiting(encoded.instruction());
                Rig.Verdict verdict = rig.run(page, start, latitude -> latitude.allowFor(encoded.instruction()));
                if (verdict.complaint().isPresent()) {
                    return verdict.complaint();
                }
                covered |= verdict.result().rip() != mode.entry();
            }
        }
        return covered ? Optional.empty() : Optional.of("not covered, for every case of it faulted");
    }
}
