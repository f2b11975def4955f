package org.backplane.devices.pc.i8042;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.state.State;

/** The scan codes that a keyboard has yet to send. They outlast commands, so that setting a light loses no key. */
final class Keystrokes implements State {
    private static final int PRINT = 0x46;
    private static final int PAUSE = 0x48;
    private static final int FIRST_MODIFIER = 0xe0;
    private static final int CONTROL = 0x11;
    private static final int SHIFT = 0x22;
    private static final int ALT = 0x44;
    private static final int FAKE_SHIFT = 0xe012;
    private static final int CONTROL_BREAK = 0xe07e;
    private static final int PAUSE_CONTROL = 0xe114;
    private static final int NUM_LOCK = 0x77;

    /** As on the real part. Firmware that polls has room for little more. */
    private static final int ROOM_FOR_PRESSES = 16;

    /** Enough to let go of every key, so that none sticks. */
    private static final int ROOM_FOR_RELEASES = 512;

    private static final int LONGEST_SEQUENCE = 8;

    final List<Integer> waiting = new ArrayList<>();
    int modifiers;
    int modifiersOfPrint;

    /** Returns false if there is no room. A key that this keyboard lacks sends nothing. */
    boolean add(int usage, boolean down, int set) {
        if (waiting.size() >= (down ? ROOM_FOR_PRESSES : ROOM_FOR_RELEASES)) {
            return false;
        }
        if (usage >= FIRST_MODIFIER && usage < FIRST_MODIFIER + Byte.SIZE) {
            int bit = 1 << (usage - FIRST_MODIFIER);
            modifiers = down ? modifiers | bit : modifiers & ~bit;
        }
        if (usage == PRINT) {
            print(down, set);
        } else if (usage == PAUSE && down) {
            pause(set);
        } else if (ScanCodes.of(usage) != 0) {
            send(down, set, ScanCodes.of(usage));
        }
        return true;
    }

    void clear() {
        waiting.clear();
        modifiers = 0;
    }

    @Override
    public void validate() {
        State.requireRange("waiting", waiting.size(), 0, ROOM_FOR_RELEASES + LONGEST_SEQUENCE);
    }

    /** It is let go as the key that it was pressed as. */
    private void print(boolean down, int set) {
        if (down) {
            modifiersOfPrint = modifiers;
        }
        if ((modifiersOfPrint & ALT) != 0) {
            send(down, set, ScanCodes.SYSTEM_REQUEST);
        } else if ((modifiersOfPrint & (CONTROL | SHIFT)) != 0) {
            send(down, set, ScanCodes.of(PRINT));
        } else if (down) {
            send(true, set, FAKE_SHIFT, ScanCodes.of(PRINT));
        } else {
            send(false, set, ScanCodes.of(PRINT), FAKE_SHIFT);
        }
    }

    /** It says at once that it was pressed and let go. */
    private void pause(int set) {
        int[] codes = (modifiers & CONTROL) != 0 ? new int[] {CONTROL_BREAK} : new int[] {PAUSE_CONTROL, NUM_LOCK};
        send(true, set, codes);
        send(false, set, codes);
    }

    private void send(boolean down, int set, int... codes) {
        for (int code : codes) {
            if (code > 0xff) {
                waiting.add(code >> Byte.SIZE);
            }
            if (set != 1 && !down) {
                waiting.add(ScanCodes.BREAK);
            }
            waiting.add(set == 1 ? ScanCodes.inSet1(code, down) : code & 0xff);
        }
    }
}
