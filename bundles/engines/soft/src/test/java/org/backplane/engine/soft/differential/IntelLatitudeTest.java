package org.backplane.engine.soft.differential;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.engine.soft.differential.AddressSpace.DATA;
import static org.backplane.engine.soft.differential.AddressSpace.DATA_SIZE;
import static org.backplane.engine.soft.differential.AddressSpace.READ_ONLY;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.dec.Decoder;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.backplane.api.engine.CpuState;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Made-up outcomes, since a host has only one vendor. Each is allowed to Intel alone, and its near misses to nobody. */
class IntelLatitudeTest {
    private static final long ENTRY = Mode.LONG.entry();
    private static final int X87_ERROR = 16;
    private static final char INVALID_UNMASKED = 0x37e;
    private static final char INVALID_PENDING = 0x8081;

    private final Snapshot start = new StateMaker(new SplittableRandom(1), Mode.LONG).plain();
    private Instruction instruction;
    private Snapshot ours;
    private Snapshot theirs;
    private Consumer<Latitude> rules = latitude -> latitude.allowFor(instruction);

    @ParameterizedTest
    @CsvSource({"67f3a4, true", "67f348a5, true", "67f2a6, true", "67f3aa, false", "6766f3ab, false", "67f2ae, false"})
    void thePointersThatARepetitionUsesMayBeZeroExtended(String code, boolean hasSource) {
        List.of(CpuState.RCX, CpuState.RSI, CpuState.RDI).forEach(register -> start.setGeneral(register, 7L << 32));
        bothComplete(code);
        theirs.setGeneral(CpuState.RCX, 0);
        theirs.setGeneral(CpuState.RDI, 0);
        assertOnlyIntelMay();

        theirs.setGeneral(CpuState.RSI, 0);
        assertThat(differences(true).isEmpty()).isEqualTo(hasSource);
        theirs.setGeneral(CpuState.RDI, 1);
        assertThat(differences(true)).anyMatch(line -> line.startsWith("rdi"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"f3a4", "67a4"})
    void otherStringInstructionsKeepTheirPointers(String code) {
        start.setGeneral(CpuState.RDI, 7L << 32);
        bothStop(code, Snapshot.PAGE_FAULT);
        theirs.setGeneral(CpuState.RDI, 0);
        assertNobodyMay();
    }

    @ParameterizedTest
    @CsvSource({"f3a6, 14", "f248a7, 13", "f2ae, 1", "66f3af, 14"})
    void anUnfinishedComparisonMayShowTheFlagsFromBeforeIt(String code, int vector) {
        bothStop(code, vector);
        flip(ours.registers(), Snapshot.RFLAGS, 0x41);
        assertOnlyIntelMay();

        flip(theirs.registers(), Snapshot.RFLAGS, 0x80);
        assertNobodyMay();
    }

    @ParameterizedTest
    @ValueSource(strings = {"a6", "f3a7", "f3a4"})
    void eitherOfTwoBadOperandsMayFault(String code) {
        start.setGeneral(CpuState.RSI, DATA - 8);
        start.setGeneral(CpuState.RDI, DATA - 16);
        bothStop(code, Snapshot.PAGE_FAULT);
        ours.registers().putLong(Snapshot.CR2, DATA - 8);
        theirs.registers().putLong(Snapshot.CR2, DATA - 16);
        assertOnlyIntelMay();

        List.of(ours, theirs).forEach(end -> end.setGeneral(CpuState.RDI, DATA));
        assertNobodyMay();
    }

    @Test
    void aFinishedComparisonHasItsFlags() {
        bothComplete("f3a6");
        flip(ours.registers(), Snapshot.RFLAGS, 0x41);
        assertNobodyMay();
    }

    @ParameterizedTest
    @CsvSource({"db3b, true", "df33, true", "dd33, true", "d933, true", "dd1b, false", "0f1103, false"})
    void aWideX87StoreMayBeLeftHalfDone(String code, boolean allowed) {
        start.setGeneral(CpuState.RBX, READ_ONLY - 4);
        bothStop(code, Snapshot.PAGE_FAULT);
        flip(theirs.data(), DATA_SIZE - 4, 0xff);
        assertThat(differences(true).isEmpty()).isEqualTo(allowed);
        assertThat(differences(false)).isNotEmpty();

        flip(theirs.data(), DATA_SIZE - 5, 0xff);
        assertNobodyMay();
    }

    @ParameterizedTest
    @ValueSource(strings = {"d913", "dd1b", "db3b", "df13", "db1b", "df3b", "dd0b", "df33"})
    void aStoreThatAnExceptionStopsNeedNotFault(String code) {
        start.registers().putChar(Snapshot.FCW, INVALID_UNMASKED);
        bothComplete(code);
        stop(ours, ENTRY, Snapshot.PAGE_FAULT);
        ours.registers().putLong(Snapshot.CR2, READ_ONLY).putLong(Snapshot.ERROR_CODE, 7);
        flip(ours.registers(), Snapshot.RFLAGS + 2, 1);
        assertNobodyMay();

        theirs.registers().putChar(Snapshot.FSW, INVALID_PENDING).putLong(Snapshot.FIP, ENTRY);
        assertOnlyIntelMay();
        stop(theirs, instruction.getNextIP(), Snapshot.DEBUG);
        assertOnlyIntelMay();

        flip(theirs.data(), 0, 1);
        assertNobodyMay();
    }

    @Test
    void aSequenceMayGoOnPastSuchAStore() {
        rules = latitude -> latitude.allowForSequence(instruction);
        bothStop("dd1b", Snapshot.PAGE_FAULT);
        stop(theirs, ENTRY + 20, X87_ERROR);
        flip(theirs.data(), 0, 1);
        assertNobodyMay();

        ours.registers().putChar(Snapshot.FCW, INVALID_UNMASKED);
        assertOnlyIntelMay();

        stop(theirs, ENTRY, Snapshot.PAGE_FAULT);
        assertNobodyMay();
    }

    @ParameterizedTest
    @ValueSource(strings = {"ffd3", "ff13"})
    void aCallToABadAddressMayHaveStoredItsReturnAddress(String code) {
        start.setGeneral(CpuState.RSP, DATA + 64);
        bothStop(code, Snapshot.GENERAL_PROTECTION);
        theirs.data().putLong(56, instruction.getNextIP());
        assertOnlyIntelMay();

        theirs.data().putLong(56, ENTRY);
        assertNobodyMay();
    }

    @ParameterizedTest
    @CsvSource({"0f7f03, true", "0fe703, true", "0f7e03, true", "480f7e03, true", "0f6f03, false"})
    void anMmxStoreThatFaultsMayHaveTakenOverTheStack(String code, boolean allowed) {
        bothStop(code, Snapshot.PAGE_FAULT);
        ours.registers().putChar(Snapshot.FSW, (char) (3 << 11));
        for (int i = 0; i < 8; i++) {
            theirs.registers().putLong(Snapshot.ST0 + 16 * i, i);
            ours.registers().putLong(Snapshot.ST0 + 16 * i, (3 + i) & 7);
        }
        assertThat(differences(true).isEmpty()).isEqualTo(allowed);
        theirs.registers().put(Snapshot.FTW, (byte) 0xff);
        assertThat(differences(true).isEmpty()).isEqualTo(allowed);
        assertThat(differences(false)).isNotEmpty();

        flip(theirs.registers(), Snapshot.ST0, 8);
        assertNobodyMay();
    }

    @ParameterizedTest
    @CsvSource({"660f3a40caff, 7fc000017fc00002, ffc000007fc00003", "660f3a41caff, 7ff8000000000001, fff8000000000000"})
    void aDotProductMayGiveAnotherQuietNan(String code, String our, String their) {
        int highHalfOfXmm1 = Snapshot.XMM0 + 24;
        bothComplete(code);
        ours.registers().putLong(highHalfOfXmm1, HexFormat.fromHexDigitsToLong(our));
        theirs.registers().putLong(highHalfOfXmm1, HexFormat.fromHexDigitsToLong(their));
        assertOnlyIntelMay();

        flip(theirs.registers(), highHalfOfXmm1 + 7, 0x40);
        assertNobodyMay();
    }

    @Test
    void theDataPointerCountsOnlyIfTheExceptionsInstructionHasOne() {
        rules = latitude -> latitude.allowForSequence(instruction);
        start.registers().putChar(Snapshot.FSW, INVALID_PENDING);
        bothStop("9b", X87_ERROR);
        ours.registers().putLong(Snapshot.FDP, DATA);
        List.of(ours, theirs).forEach(end -> end.registers().putChar(Snapshot.FOP, (char) 0x0c1));
        assertOnlyIntelMay();

        List.of(ours, theirs).forEach(end -> end.registers().putChar(Snapshot.FOP, (char) 0x045));
        assertNobodyMay();
    }

    private void bothStop(String code, int vector) {
        instruction = new Decoder(64, HexFormat.of().parseHex(code), ENTRY).decode();
        ours = copy(start);
        stop(ours, ENTRY, vector);
        theirs = copy(ours);
    }

    private void bothComplete(String code) {
        bothStop(code, Snapshot.BREAKPOINT);
        List.of(ours, theirs).forEach(end -> stop(end, instruction.getNextIP() + 1, Snapshot.BREAKPOINT));
    }

    private static void stop(Snapshot end, long rip, int vector) {
        end.registers().putLong(Snapshot.RIP, rip).putLong(Snapshot.VECTOR, vector);
    }

    private static void flip(ByteBuffer bytes, int offset, int bits) {
        bytes.put(offset, (byte) (bytes.get(offset) ^ bits));
    }

    private void assertOnlyIntelMay() {
        assertThat(differences(true)).isEmpty();
        assertThat(differences(false)).isNotEmpty();
    }

    private void assertNobodyMay() {
        assertThat(differences(true)).isNotEmpty();
    }

    private List<String> differences(boolean intel) {
        Snapshot expected = copy(theirs);
        rules.accept(new Latitude(Mode.LONG, intel, start, expected, ours));
        return Differences.between(start, expected, ours);
    }

    private static Snapshot copy(Snapshot original) {
        Snapshot copy = new Snapshot();
        copy.registers().put(0, original.registers().array());
        copy.data().put(0, original.data().array());
        return copy;
    }
}
