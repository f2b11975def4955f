package org.backplane.devices.pc.i8042;

import static org.backplane.devices.pc.i8042.Replies.ACK;
import static org.backplane.devices.pc.i8042.Replies.RESEND;
import static org.backplane.devices.pc.i8042.Replies.SELF_TEST_PASSED;

import org.backplane.api.input.Pointer;
import org.backplane.api.state.State;

/** The command set of a PS/2 mouse with the IntelliMouse extensions. A count is a pixel, whatever the resolution and scaling. */
final class Ps2Mouse implements State {
    private static final int NO_COMMAND = 0;
    private static final int SCALING_1_TO_1 = 0xe6;
    private static final int SCALING_2_TO_1 = 0xe7;
    private static final int SET_RESOLUTION = 0xe8;
    private static final int STATUS_REQUEST = 0xe9;
    private static final int STREAM_MODE = 0xea;
    private static final int READ_DATA = 0xeb;
    private static final int RESET_WRAP_MODE = 0xec;
    private static final int WRAP_MODE = 0xee;
    private static final int REMOTE_MODE = 0xf0;
    private static final int IDENTIFY = 0xf2;
    private static final int SET_SAMPLE_RATE = 0xf3;
    private static final int ENABLE = 0xf4;
    private static final int DISABLE = 0xf5;
    private static final int SET_DEFAULTS = 0xf6;
    private static final int RESET = 0xff;

    private static final int STATUS_SCALED = 0x10;
    private static final int STATUS_ENABLED = 0x20;
    private static final int STATUS_REMOTE = 0x40;
    private static final int PACKET_ALWAYS_ONE = 0x08;
    private static final int PACKET_X_SIGN = 0x10;
    private static final int PACKET_Y_SIGN = 0x20;

    private static final int STANDARD = 0;
    private static final int WHEEL = 3;
    private static final int FIVE_BUTTONS = 4;

    // A driver asks for an extension by setting three sample rates in a row.
    private static final int WHEEL_RATES = 200 << 16 | 100 << 8 | 80;
    private static final int FIVE_BUTTON_RATES = 200 << 16 | 200 << 8 | 80;

    final Replies replies = new Replies();
    final Gestures gestures = new Gestures();
    int awaitingArgumentOf = NO_COMMAND;
    int id = STANDARD;
    int status;
    int resolution;
    int lastSampleRates;
    boolean wrapping;

    Ps2Mouse() {
        setDefaults();
    }

    boolean isActive() {
        return (status & (STATUS_ENABLED | STATUS_REMOTE)) != 0 && !wrapping;
    }

    void press(int buttons, int wheel) {
        gestures.press(buttons & (Pointer.LEFT | Pointer.RIGHT | Pointer.MIDDLE), id == STANDARD ? 0 : wheel);
    }

    boolean hasOutput() {
        boolean streams = isActive() && (status & STATUS_REMOTE) == 0 && awaitingArgumentOf == NO_COMMAND;
        return !replies.isEmpty() || (streams && !gestures.waiting.isEmpty());
    }

    int take() {
        if (replies.isEmpty()) {
            sendPacket();
        }
        return replies.take();
    }

    void receive(int value) {
        int command = awaitingArgumentOf;
        awaitingArgumentOf = NO_COMMAND;
        replies.clear();
        if (wrapping && value != RESET && value != RESET_WRAP_MODE) {
            replies.add(value);
        } else if (value == RESEND) {
            replies.add(replies.last);
        } else if (command == NO_COMMAND || value == RESET) {
            execute(value);
        } else if (command == SET_RESOLUTION) {
            resolution = value & 3;
            replies.add(ACK);
        } else {
            setSampleRate(value);
            replies.add(ACK);
        }
    }

    private void execute(int command) {
        replies.add(ACK);
        switch (command) {
            case SCALING_1_TO_1 -> status &= ~STATUS_SCALED;
            case SCALING_2_TO_1 -> status |= STATUS_SCALED;
            case SET_RESOLUTION, SET_SAMPLE_RATE -> awaitingArgumentOf = command;
            case STATUS_REQUEST -> replies.add(status | buttonsInStatus(), resolution, lastSampleRates & 0xff);
            case STREAM_MODE -> status &= ~STATUS_REMOTE;
            case REMOTE_MODE -> status |= STATUS_REMOTE;
            case READ_DATA -> sendPacket();
            case WRAP_MODE, RESET_WRAP_MODE -> wrapping = command == WRAP_MODE;
            case IDENTIFY -> replies.add(id);
            case ENABLE -> status |= STATUS_ENABLED;
            case DISABLE -> {
                status &= ~STATUS_ENABLED;
                gestures.clear();
            }
            case SET_DEFAULTS -> setDefaults();
            case RESET -> {
                setDefaults();
                id = STANDARD;
                wrapping = false;
                replies.add(SELF_TEST_PASSED, id);
            }
            default -> {
                replies.clear();
                replies.add(RESEND);
            }
        }
    }

    /** On the wire, up and towards the user are positive. */
    private void sendPacket() {
        Gestures.Gesture gesture = gestures.take();
        int signs = (gesture.x() < 0 ? PACKET_X_SIGN : 0) | (gesture.y() > 0 ? PACKET_Y_SIGN : 0);
        replies.add(PACKET_ALWAYS_ONE | signs | gesture.buttons(), gesture.x() & 0xff, -gesture.y() & 0xff);
        if (id != STANDARD) {
            replies.add(-gesture.wheel() & (id == WHEEL ? 0xff : 0x0f));
        }
    }

    /** The status has them in another order than a packet: right, middle, left. */
    private int buttonsInStatus() {
        return (gestures.buttons & Pointer.LEFT) << 2 | gestures.buttons >> 1;
    }

    private void setSampleRate(int rate) {
        lastSampleRates = (lastSampleRates << 8 | rate) & 0xff_ffff;
        if (lastSampleRates == WHEEL_RATES) {
            id = WHEEL;
        } else if (lastSampleRates == FIVE_BUTTON_RATES) {
            id = FIVE_BUTTONS;
        }
    }

    private void setDefaults() {
        gestures.clear();
        status = 0;
        resolution = 2;
        lastSampleRates = 100;
    }
}
