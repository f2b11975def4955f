package org.backplane.engine.soft.code;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.api.engine.CpuState.RBX;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What machines have in common: translations among forks, and one bound on all code. */
@ParameterizedClass
@EnumSource(names = {"BLOCK_BY_BLOCK", "IN_REGIONS"})
@Timeout(value = 2, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SharedCodeTest {
    /** Each run gives 100 times the sum of two immediates, of which the second starts a page. */
    private static final String SUM = """
            start:
                xor ebx, ebx
                mov ebp, 100
            again:
                call function
                add rbx, rax
                dec ebp
                jnz again
                out 0, al
                jmp start
            page 1
            function:
                mov eax, 1
                jmp crossing
            page 2, 4095
            crossing:
                add eax, 0x100
                ret
            """;

    private static final int FIRST_IMMEDIATE = Program.ORIGIN + 4096 + 1;
    private static final int SECOND_IMMEDIATE = Program.ORIGIN + 3 * 4096;
    private static final long USUAL = 100 * 0x101;

    @Parameter
    Tier tier;

    private final AtomicInteger translations = new AtomicInteger();
    private Tiers tiers;

    @BeforeEach
    void countTranslations() {
        tiers = tier.with(
                work -> {
                    translations.incrementAndGet();
                    work.run();
                },
                Tiers.CAPACITY,
                new CodeBudget(Long.MAX_VALUE));
    }

    @Test
    void aForkOfAForkTranslatesNothingAgain() {
        try (Program parent = warm();
                Program child = forkOf(parent);
                Program grandchild = forkOf(child)) {
            assertThat(grandchild.run()[RBX]).isEqualTo(USUAL);
            assertThat(translations).hasValue(0);
        }
    }

    @Test
    void aParentUsesWhatItsForkHasTranslated() {
        try (Program parent = new Program(tiers, SUM);
                Program child = forkOf(parent)) {
            child.run();
            translations.set(0);
            assertThat(parent.run()[RBX]).isEqualTo(USUAL);
            assertThat(translations).hasValue(0);
        }
    }

    @Test
    void strangersShareNothing() {
        try (Program _ = warm();
                Program stranger = new Program(tiers, SUM)) {
            stranger.run();
            assertThat(translations).hasPositiveValue();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {FIRST_IMMEDIATE, SECOND_IMMEDIATE})
    void aForkWithOtherBytesRunsItsOwn(int address) {
        try (Program parent = warm();
                Program child = forkOf(parent)) {
            assertChangesAlone(child, parent, address);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {FIRST_IMMEDIATE, SECOND_IMMEDIATE})
    void aForkMayChangeCodeThatItHasBorrowed(int address) {
        try (Program parent = warm();
                Program child = forkOf(parent)) {
            child.run();
            assertChangesAlone(child, parent, address);
        }
    }

    @Test
    void readingTheStateKeepsTheCode() {
        try (Program program = warm()) {
            program.run();
            translations.set(0);
            program.cpu().state();
            program.cpu().forgetHostAddresses(0, 1L << 40);
            assertThat(program.watchedPages).contains((long) SECOND_IMMEDIATE);
            assertThat(program.run()[RBX]).isEqualTo(USUAL);
            assertThat(translations).hasValue(0);
        }
    }

    @Test
    void atTheCommonBoundTheMachineThatHasBeenQuietLongestLosesItsCode() {
        Tiers tight = tier.with(Runnable::run, 1000, new CodeBudget(400));
        try (Program first = new Program(tight, SUM);
                Program second = new Program(tight, SUM);
                Program third = new Program(tight, SUM)) {
            first.run();
            second.run();
            assertThat(first.watchedPages).isNotEmpty();
            third.run();
            assertThat(first.watchedPages).isEmpty();
            assertThat(third.watchedPages).isNotEmpty();
            assertThat(first.run()[RBX]).isEqualTo(USUAL);
        }
    }

    private static void assertChangesAlone(Program changed, Program other, int address) {
        changed.writeByDma(address, (int) changed.get(address) + 5);
        assertThat(changed.run()[RBX]).isEqualTo(USUAL + 500);
        assertThat(other.run()[RBX]).isEqualTo(USUAL);
    }

    private Program warm() {
        Program program = new Program(tiers, SUM);
        program.run();
        assertThat(translations.getAndSet(0)).isPositive();
        return program;
    }

    private Program forkOf(Program parent) {
        Program child = new Program(tiers, SUM);
        child.cpu().shareCodeWith(parent.cpu());
        return child;
    }
}
