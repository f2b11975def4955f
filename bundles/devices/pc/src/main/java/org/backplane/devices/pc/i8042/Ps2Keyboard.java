package org.backplane.devices.pc.i8042;

import static org.backplane.devices.pc.i8042.Replies.ACK;
import static org.backplane.devices.pc.i8042.Replies.RESEND;
import static org.backplane.devices.pc.i8042.Replies.SELF_TEST_PASSED;

import org.backplane.api.state.State;

/** The command set of an MF2 keyboard. It sends no keys in scan code set 3, and leaves repeating them to the host. */
final class Ps2Keyboard implements State {
    private static final int NO_COMMAND = 0;
    private static final int SET_LEDS = 0xed;
    private static final int ECHO = 0xee;
    private static final int SCAN_CODE_SET = 0xf0;
    private static final int IDENTIFY = 0xf2;
    private static final int SET_TYPEMATIC = 0xf3;
    private static final int ENABLE = 0xf4;
    private static final int DISABLE = 0xf5;
    private static final int SET_DEFAULTS = 0xf6;
    private static final int ALL_TYPEMATIC_MAKE_BREAK = 0xfa;
    private static final int RESET = 0xff;
    private static final int DEFAULT_TYPEMATIC = 0x2b;
    private static final int DEFAULT_SET = 2;

    final Replies replies = new Replies();
    final Keystrokes keystrokes = new Keystrokes();
    int awaitingArgumentOf = NO_COMMAND;
    int leds;
    int scanCodeSet = DEFAULT_SET;
    int typematic = DEFAULT_TYPEMATIC;
    boolean scanning = true;

    boolean isActive() {
        return scanning && (scanCodeSet == 1 || scanCodeSet == 2);
    }

    boolean key(int usage, boolean down) {
        return isActive() && keystrokes.add(usage, down, scanCodeSet);
    }

    boolean hasOutput() {
        return !replies.isEmpty() || (awaitingArgumentOf == NO_COMMAND && !keystrokes.waiting.isEmpty());
    }

    int take() {
        if (replies.isEmpty()) {
            replies.add(keystrokes.waiting.removeFirst());
        }
        return replies.take();
    }

    void receive(int value) {
        int command = awaitingArgumentOf;
        awaitingArgumentOf = NO_COMMAND;
        replies.clear();
        if (command == NO_COMMAND || value >= SET_LEDS) {
            execute(value);
            return;
        }
        replies.add(ACK);
        switch (command) {
            case SET_LEDS -> leds = value & 0x07;
            case SET_TYPEMATIC -> typematic = value & 0x7f;
            default -> selectScanCodeSet(value);
        }
    }

    private void selectScanCodeSet(int set) {
        if (set == 0) {
            replies.add(scanCodeSet);
        } else if (set <= 3) {
            scanCodeSet = set;
            keystrokes.clear();
        }
    }

    private void execute(int command) {
        switch (command) {
            case SET_LEDS, SCAN_CODE_SET, SET_TYPEMATIC -> {
                awaitingArgumentOf = command;
                replies.add(ACK);
            }
            case ECHO -> replies.add(ECHO);
            case IDENTIFY -> replies.add(ACK, 0xab, 0x83);
            case ENABLE -> {
                scanning = true;
                replies.add(ACK);
            }
            case DISABLE, SET_DEFAULTS -> {
                scanning = command == SET_DEFAULTS;
                keystrokes.clear();
                typematic = DEFAULT_TYPEMATIC;
                replies.add(ACK);
            }
            case ALL_TYPEMATIC_MAKE_BREAK -> replies.add(ACK);
            case RESEND -> replies.add(replies.last);
            case RESET -> {
                keystrokes.clear();
                leds = 0;
                scanCodeSet = DEFAULT_SET;
                typematic = DEFAULT_TYPEMATIC;
                scanning = true;
                replies.add(ACK, SELF_TEST_PASSED);
            }
            default -> replies.add(RESEND);
        }
    }
}
