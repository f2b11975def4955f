package org.backplane.devices.pc;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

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
