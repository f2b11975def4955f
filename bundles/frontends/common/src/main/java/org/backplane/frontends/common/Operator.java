package org.backplane.frontends.common;

import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.display.Picture;
import org.backplane.api.display.Seat;
import org.backplane.api.input.Keyboard;
import org.backplane.api.input.Pointer;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;

/**
 * Works a machine's keyboard and pointer for a script. Each step waits until the guest's driver has read the one before,
 * so none is lost or overtaken on the way there. Every method throws {@link MachineException} if the machine does not
 * run, or if the guest does not listen or stops reading.
 */
public final class Operator {
    /** Firmware takes keys from the keyboard at once, and drops those that its few places cannot hold. */
    private static final Duration DEFAULT_DELAY = Duration.ofMillis(10);

    private static final Duration DEFAULT_PATIENCE = Duration.ofSeconds(10);
    private static final Duration LOOK_AGAIN = Duration.ofMillis(1);
    private static final int DRAG_STEPS = 8;

    private final Machine machine;
    private final Seat seat;
    private Duration delay = DEFAULT_DELAY;
    private Duration patience = DEFAULT_PATIENCE;

    public Operator(Machine machine) {
        this.machine = machine;
        seat = Seat.at(machine);
    }

    /** Sets the time that the guest gets after each key, move or click, to act on it. */
    public Operator delay(Duration time) {
        delay = time;
        return this;
    }

    /** Sets how long the guest may take to read one of them. */
    public Operator patience(Duration time) {
        patience = time;
        return this;
    }

    /**
     * Types text as on a US keyboard. A newline is Enter.
     *
     * @throws BadInputException before any key is pressed, if that has no key for a character
     */
    public void type(String text) throws InterruptedException {
        strike(Chord.ofText(text));
    }

    /**
     * Presses keys by their names, such as {@code down}, {@code f2} and {@code ctrl-alt-del}, one after the other.
     *
     * @throws BadInputException before any key is pressed, if a name is unknown
     */
    public void press(String... keys) throws InterruptedException {
        strike(Stream.of(keys).map(Chord::parse).toList());
    }

    /**
     * Points at a pixel, as a screenshot counts them.
     *
     * @throws BadInputException if the screen has no such pixel
     */
    public void moveTo(int x, int y) throws InterruptedException {
        requireOnScreen(x, y);
        point(() -> seat.moveTo(x, y), "an absolute pointer (in Linux, a program must read vboxguest's input device)");
    }

    /** Moves the mouse by counts, which the guest may accelerate. */
    public void moveBy(int x, int y) throws InterruptedException {
        useMouse(() -> seat.moveBy(x, y));
    }

    /** Presses and lets go of buttons of a {@link Pointer}. */
    public void click(int buttons) throws InterruptedException {
        try {
            useMouse(() -> seat.press(buttons, 0));
            useMouse(() -> seat.press(0, 0));
        } finally {
            seat.release();
        }
    }

    /** Holds buttons on the way from one pixel to another. */
    public void drag(int buttons, int fromX, int fromY, int toX, int toY) throws InterruptedException {
        requireOnScreen(toX, toY);
        moveTo(fromX, fromY);
        try {
            useMouse(() -> seat.press(buttons, 0));
            for (int step = 1; step <= DRAG_STEPS; step++) {
                moveTo(fromX + (toX - fromX) * step / DRAG_STEPS, fromY + (toY - fromY) * step / DRAG_STEPS);
            }
            useMouse(() -> seat.press(0, 0));
        } finally {
            seat.release();
        }
    }

    /** Turns the wheel away from the user, or back for a negative number. */
    public void scroll(int notches) throws InterruptedException {
        for (int left = notches; left != 0; left -= Integer.signum(notches)) {
            useMouse(() -> seat.press(0, Integer.signum(notches)));
        }
    }

    private void strike(List<Chord> chords) throws InterruptedException {
        requireRunning();
        try {
            for (int done = 0; done < chords.size(); done++) {
                if (!strike(chords.get(done))) {
                    throw new MachineException("%s does not read its keyboard; it took %d of %d keys"
                            .formatted(machine.name(), done, chords.size()));
                }
                Thread.sleep(delay);
            }
        } finally {
            seat.release();
        }
    }

    /** The keys go up without a wait for the guest, which would repeat one that seems to be held. */
    private boolean strike(Chord chord) throws InterruptedException {
        for (int usage : chord.usages()) {
            if (!await(() -> seat.key(usage, true))) {
                return false;
            }
        }
        for (int usage : chord.usages().reversed()) {
            if (!await(() -> seat.key(usage, false) || seat.keyboard().isEmpty())) {
                return false;
            }
        }
        return await(() -> seat.keyboard().filter(Keyboard::hasUnread).isEmpty());
    }

    private void useMouse(BooleanSupplier gesture) throws InterruptedException {
        point(gesture, "a mouse (in Linux, load psmouse)");
    }

    private void point(BooleanSupplier gesture, String device) throws InterruptedException {
        requireRunning();
        if (!gesture.getAsBoolean()) {
            throw new MachineException(machine.name() + " does not listen to " + device);
        }
        if (!await(() -> machine.offers().of(Pointer.class).stream().noneMatch(Pointer::hasUnread))) {
            throw new MachineException(machine.name() + " does not read its mouse; it may have hung");
        }
        Thread.sleep(delay);
    }

    private void requireOnScreen(int x, int y) {
        seat.refresh();
        Picture picture = seat.picture();
        if (x < 0 || y < 0 || x >= picture.width() || y >= picture.height()) {
            throw new BadInputException("%d,%d is not on the screen, which has %dx%d pixels"
                    .formatted(x, y, picture.width(), picture.height()));
        }
    }

    private void requireRunning() {
        if (machine.status() != Machine.Status.RUNNING) {
            throw new MachineException(machine.name() + " does not run, so it would read nothing; resume it first");
        }
    }

    private boolean await(BooleanSupplier condition) throws InterruptedException {
        long deadline = System.nanoTime() + patience.toNanos();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - deadline > 0) {
                return false;
            }
            Thread.sleep(LOOK_AGAIN);
        }
        return true;
    }
}
