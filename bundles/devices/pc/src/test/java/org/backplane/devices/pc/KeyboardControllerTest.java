package org.backplane.devices.pc;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.backplane.api.input.Keyboard;
import org.backplane.api.input.Pointer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KeyboardControllerTest extends OnTheBoard {
    private static final int DATA = 0x60;
    private static final int COMMAND = 0x64;
    private static final int FROM_MOUSE = 0x2000;

    /** All waiting bytes, each with the status bit that says where it came from. */
    private List<Integer> drain() {
        List<Integer> bytes = new ArrayList<>();
        while ((in(COMMAND) & 1) != 0) {
            bytes.add((in(COMMAND) << 8 & FROM_MOUSE) | in(DATA));
        }
        return bytes;
    }

    private List<Integer> command(int command, int... arguments) {
        out(COMMAND, command);
        out(DATA, arguments);
        return drain();
    }

    private List<Integer> keyboard(int value) {
        out(DATA, value);
        return drain();
    }

    /** The reply to the last byte. */
    private List<Integer> mouse(int... bytes) {
        List<Integer> reply = List.of();
        for (int value : bytes) {
            reply = command(0xd4, value);
        }
        return reply.stream().map(value -> value ^ FROM_MOUSE).toList();
    }

    private Keyboard keys() {
        return bench.machine().offers().of(Keyboard.class).getFirst();
    }

    private Pointer pointer() {
        return bench.machine().offers().of(Pointer.class).getFirst();
    }

    private String hex() {
        return drain().stream().map(value -> "%02x".formatted(value & 0xff)).collect(Collectors.joining(" "));
    }

    /** What the guest reads when these keys go down in order, and up in reverse. */
    private String chord(String usages) {
        List<Integer> chord =
                Stream.of(usages.split(" ")).map(HexFormat::fromHexDigits).toList();
        chord.forEach(usage -> assertThat(keys().key(usage, true)).isTrue());
        chord.reversed().forEach(usage -> assertThat(keys().key(usage, false)).isTrue());
        return hex();
    }

    @ParameterizedTest
    @CsvSource({
        "04,    1c f0 1c,                      1e 9e",
        "40,    83 f0 83,                      41 c1",
        "52,    e0 75 e0 f0 75,                e0 48 e0 c8",
        "46,    e0 12 e0 7c e0 f0 7c e0 f0 12, e0 2a e0 37 e0 b7 e0 aa",
        "e5 46, 59 e0 7c e0 f0 7c f0 59,       36 e0 37 e0 b7 b6",
        "e2 46, 11 84 f0 84 f0 11,             38 54 d4 b8",
        "48,    e1 14 77 e1 f0 14 f0 77,       e1 1d 45 e1 9d c5",
        "e0 48, 14 e0 7e e0 f0 7e f0 14,       1d e0 46 e0 c6 9d",
        "03,    '',                            ''"
    })
    void keysComeInSet2TranslatedOrInSet1(String usages, String set2, String set1) {
        assertThat(chord(usages)).isEqualTo(set1);
        command(0x60, 0x00);
        assertThat(chord(usages)).isEqualTo(set2);
        keyboard(0xf0);
        keyboard(1);
        assertThat(chord(usages)).isEqualTo(set1);
    }

    @Test
    void aFullKeyboardRefusesPressesButLetsKeysGo() {
        int taken = 0;
        while (keys().key(4, true)) {
            taken++;
        }
        assertThat(keys().key(4, false)).isTrue();
        bench.reload("i8042-0");
        assertThat(keys().hasUnread()).isTrue();
        assertThat(hex()).isEqualTo("1e ".repeat(taken) + "9e");
        assertThat(keys().hasUnread()).isFalse();
    }

    @Test
    void keysWaitWhileTheLightsAreSet() {
        command(0xad);
        keys().key(4, true);
        assertThat(keyboard(0xed)).containsExactly(0xfa);
        assertThat(keyboard(4)).containsExactly(0xfa, 0x1e);
    }

    @Test
    void whatTheGuestHasDisabledTakesNothing() {
        keyboard(0xf5);
        assertThat(List.of(
                        keys().isActive(),
                        keys().key(4, true),
                        pointer().moveBy(1, 1),
                        pointer().press(1, 0)))
                .containsOnly(false);
        assertThat(drain()).isEmpty();
    }

    @Test
    void aLongMoveIsSplitAndAClickStaysBetweenItsMoves() {
        mouse(0xf4);
        pointer().moveBy(300, 130);
        pointer().press(Pointer.RIGHT, 5);
        pointer().moveBy(-1, -1);
        pointer().moveBy(-1, -2);
        bench.reload("i8042-0");
        assertThat(hex()).isEqualTo("28 7f 81 28 7f fd 08 2e 00 0a 00 00 1a fe 03");
        assertThat(pointer().hasUnread()).isFalse();
    }

    @Test
    void theWheelHasAByteOrFourBits() {
        mouse(0xf3, 200, 0xf3, 100, 0xf3, 80, 0xf4);
        pointer().press(0, 9);
        assertThat(hex()).isEqualTo("08 00 00 f9 08 00 00 fe");
        mouse(0xf3, 200, 0xf3, 200, 0xf3, 80);
        pointer().press(0, 1);
        pointer().press(0, -1);
        assertThat(hex()).isEqualTo("08 00 00 0f 08 00 00 01");
    }

    @Test
    void aMouseInRemoteModeWaitsToBeAsked() {
        mouse(0xf0);
        pointer().press(Pointer.LEFT, 0);
        assertThat(drain()).isEmpty();
        assertThat(mouse(0xe9)).startsWith(0xfa, 0x44);
        assertThat(mouse(0xeb)).containsExactly(0xfa, 9, 0, 0);
    }

    @Test
    void clicksThatNobodyReadsAreBoundedAndLeaveNoButtonDown() {
        mouse(0xf4);
        for (int click = 0; click < 1000; click++) {
            pointer().press(Pointer.LEFT, 0);
            pointer().press(0, 0);
        }
        assertThat(hex()).hasSizeLessThan(1000).endsWith("08 00 00");
    }

    @Test
    void itPassesItsTests() {
        assertThat(command(0xaa)).containsExactly(0x55);
        assertThat(command(0xa9)).containsExactly(0);
        assertThat(command(0xd3, 0x5a)).containsExactly(FROM_MOUSE | 0x5a);
    }

    @Test
    void theCommandByteShowsWhichPortsAreDisabled() {
        command(0x60, 0x04);
        command(0xa7);
        assertThat(command(0x20)).containsExactly(0x24);
    }

    @Test
    void theKeyboardsIdIsTranslatedOnRequest() {
        assertThat(keyboard(0xf2)).containsExactly(0xfa, 0xab, 0x41);
        command(0x60, 0x00);
        assertThat(keyboard(0xf2)).containsExactly(0xfa, 0xab, 0x83);
    }

    @Test
    void theKeyboardTakesArgumentsAndRefusesWhatItDoesNotKnow() {
        command(0x60, 0x00);
        keyboard(0xf0);
        keyboard(3);
        keyboard(0xf0);
        assertThat(keyboard(0)).containsExactly(0xfa, 3);
        assertThat(keyboard(0xfe)).containsExactly(3);
        assertThat(keyboard(0x12)).containsExactly(0xfe);
        assertThat(keyboard(0xff)).containsExactly(0xfa, 0xaa);
    }

    @Test
    void eachByteHasAnEdgeOnItsOwnInterrupt() {
        command(0x60, 0x03);
        keyboard(0xf2);
        mouse(0xf2);
        assertThat(List.of(bench.edges(1), bench.edges(12))).containsExactly(3, 2);
    }

    @Test
    void theMouseShowsItsWheelAfterThreeSampleRates() {
        assertThat(mouse(0xff)).containsExactly(0xfa, 0xaa, 0);
        assertThat(mouse(0xf3, 200, 0xf3, 100, 0xf3, 80, 0xf2)).containsExactly(0xfa, 3);
        assertThat(mouse(0xeb)).containsExactly(0xfa, 8, 0, 0, 0);
    }

    @Test
    void theMouseReportsItsSettings() {
        assertThat(mouse(0xe8, 1, 0xe7, 0xf4, 0xe9)).containsExactly(0xfa, 0x30, 1, 100);
        assertThat(mouse(0xe1)).containsExactly(0xfe);
    }

    @Test
    void repliesThatNobodyReadsDoNotPileUp() {
        for (int i = 0; i < 1000; i++) {
            out(COMMAND, 0xaa);
        }
        assertThat(drain()).hasSize(17);
    }
}
