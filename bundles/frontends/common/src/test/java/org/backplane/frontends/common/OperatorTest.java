package org.backplane.frontends.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import org.backplane.api.config.BadInputException;
import org.backplane.api.display.Seat;
import org.backplane.api.input.Pointer;
import org.backplane.bench.Bench;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class OperatorTest {
    private final Desk desk = new Desk();
    private final Bench bench = desk.start();
    private final Operator operator = new Operator(bench.machine()).delay(Duration.ZERO);

    @AfterEach
    void powerOff() {
        bench.close();
    }

    @Test
    void aKeyThatFindsNoRoomIsOfferedAgain() throws InterruptedException {
        desk.refusals = 3;
        operator.type("Ab");
        assertThat(desk.log).containsExactly("+e1", "+4", "-4", "-e1", "+5", "-5");
    }

    @Test
    void nothingIsPressedIfAnythingIsWrong() {
        assertThatThrownBy(() -> operator.type("aß")).isInstanceOf(BadInputException.class);
        assertThatThrownBy(() -> operator.press("a", "entr")).hasMessageContaining("enter");
        assertThatThrownBy(() -> operator.drag(Pointer.LEFT, 0, 0, 16, 0)).hasMessageContaining("16x4");
        bench.machine().pause();
        assertThatThrownBy(() -> operator.type("a")).hasMessageContaining("resume");
        assertThat(desk.log).isEmpty();
    }

    @Test
    void aGuestThatStopsReadingIsAnErrorAndHoldsNoKey() {
        desk.keysBeforeItHangs = 2;
        assertThatThrownBy(() -> operator.patience(Duration.ofMillis(5)).type("aBc"))
                .hasMessageContaining("took 1 of 3 keys");
        assertThat(desk.log).endsWith("-5", "-e1");
    }

    @Test
    void aDragAimsAtTheMiddleOfItsPixels() throws InterruptedException {
        operator.drag(Pointer.RIGHT, 0, 0, 15, 3);
        assertThat(desk.log).startsWith("to 800 2000", "press 2 0").endsWith("to f800 e000", "press 0 0");
    }

    @Test
    void withOnlyAMouseAScriptIsRefusedAndAViewerMovesByTheDifference() {
        desk.isAbsolute = false;
        assertThatThrownBy(() -> operator.moveTo(1, 1)).hasMessageContaining("absolute pointer");
        Seat seat = Seat.at(bench.machine());
        seat.refresh();
        seat.point(5, 1, 0, 0);
        seat.point(3, 2, Pointer.LEFT, 0);
        seat.key(0xe0, true);
        seat.release();
        assertThat(desk.log).containsExactly("by -2 1", "press 1 0", "+e0", "-e0", "press 0 0");
    }
}
