package org.backplane.devices.pc.i8042;

import org.backplane.api.board.BoardContext;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.Registers;
import org.backplane.api.input.Keyboard;
import org.backplane.api.input.Pointer;
import org.backplane.api.state.State;

/**
 * The 8042 as IBM's PS/2 programs it, with a keyboard and a mouse that answer at once. Passwords and multiplexing are not
 * modelled, and the A20 gate is always open.
 */
final class KeyboardController implements Device {
    private static final int STATUS_OUTPUT_FULL = 0x01;
    private static final int STATUS_COMMAND = 0x08;
    private static final int STATUS_UNLOCKED = 0x10;
    private static final int STATUS_FROM_MOUSE = 0x20;

    private static final int KEYBOARD_INTERRUPT = 0x01;
    private static final int MOUSE_INTERRUPT = 0x02;
    private static final int SYSTEM_FLAG = 0x04;
    private static final int KEYBOARD_DISABLED = 0x10;
    private static final int MOUSE_DISABLED = 0x20;
    private static final int TRANSLATE = 0x40;

    private static final int OUTPUT_NOT_RESET = 0x01;
    private static final int OUTPUT_A20 = 0x02;
    private static final int INPUT_UNLOCKED = 0x80;

    private static final int NO_COMMAND = 0;
    private static final int RAM_SIZE = 0x20;
    private static final int READ_RAM = 0x20;
    private static final int WRITE_RAM = 0x60;
    private static final int DISABLE_MOUSE = 0xa7;
    private static final int ENABLE_MOUSE = 0xa8;
    private static final int TEST_MOUSE_PORT = 0xa9;
    private static final int SELF_TEST = 0xaa;
    private static final int TEST_KEYBOARD_PORT = 0xab;
    private static final int DISABLE_KEYBOARD = 0xad;
    private static final int ENABLE_KEYBOARD = 0xae;
    private static final int READ_INPUT_PORT = 0xc0;
    private static final int READ_OUTPUT_PORT = 0xd0;
    private static final int WRITE_OUTPUT_PORT = 0xd1;
    private static final int ECHO_AS_KEYBOARD = 0xd2;
    private static final int ECHO_AS_MOUSE = 0xd3;
    private static final int WRITE_TO_MOUSE = 0xd4;
    private static final int PULSE_OUTPUT_PORT = 0xf0;

    static final class Controller implements State {
        final Ps2Keyboard keyboard = new Ps2Keyboard();
        final Ps2Mouse mouse = new Ps2Mouse();
        final Replies replies = new Replies();
        final Replies repliesAsMouse = new Replies();

        /** The first byte is the command byte. */
        final byte[] ram = new byte[RAM_SIZE];

        int status = STATUS_UNLOCKED;
        int output;
        int outputPort = OUTPUT_NOT_RESET | OUTPUT_A20;
        int awaitingArgumentOf = NO_COMMAND;

        Controller() {
            ram[0] = TRANSLATE | MOUSE_DISABLED | SYSTEM_FLAG | KEYBOARD_INTERRUPT;
        }

        @Override
        public void validate() {
            State.requireRange("awaitingArgumentOf", awaitingArgumentOf, 0, 0xff);
        }
    }

    private final Controller state = new Controller();
    private final DeviceContext context;
    private final BoardContext board;
    private final InterruptLine keyboardIrq;
    private final InterruptLine mouseIrq;

    KeyboardController(DeviceContext context) {
        this.context = context;
        board = context.board();
        keyboardIrq = context.isaInterrupt(1);
        mouseIrq = context.isaInterrupt(12);
        context.ports(0x60, 1, Registers.of(8).readWrite(0, "data", this::readData, value -> writeData((int) value)));
        context.ports(
                0x64,
                1,
                Registers.of(8)
                        .readWrite(0, "status and command", this::readStatus, value -> writeCommand((int) value)));
        context.plugAndPlay("PNP0303");
        context.offer(Keyboard.class, new Keys());
        context.offer(Pointer.class, new Mouse());
    }

    @Override
    public State state() {
        return state;
    }

    private int readStatus() {
        return state.status | (state.ram[0] & SYSTEM_FLAG);
    }

    private int readData() {
        int value = state.output;
        state.status &= ~(STATUS_OUTPUT_FULL | STATUS_FROM_MOUSE);
        driveInterrupts(); // The next byte needs an edge of its own.
        fillOutput();
        return value;
    }

    private void writeCommand(int command) {
        state.status |= STATUS_COMMAND;
        state.awaitingArgumentOf = NO_COMMAND;
        switch (command) {
            case DISABLE_MOUSE, ENABLE_MOUSE -> configure(MOUSE_DISABLED, command == DISABLE_MOUSE);
            case DISABLE_KEYBOARD, ENABLE_KEYBOARD -> configure(KEYBOARD_DISABLED, command == DISABLE_KEYBOARD);
            case TEST_MOUSE_PORT, TEST_KEYBOARD_PORT -> state.replies.add(0);
            case SELF_TEST -> state.replies.add(0x55);
            case READ_INPUT_PORT -> state.replies.add(INPUT_UNLOCKED);
            case READ_OUTPUT_PORT -> state.replies.add(state.outputPort);
            case WRITE_OUTPUT_PORT, ECHO_AS_KEYBOARD, ECHO_AS_MOUSE, WRITE_TO_MOUSE ->
                state.awaitingArgumentOf = command;
            default -> executeWithOperand(command);
        }
        fillOutput();
    }

    private void executeWithOperand(int command) {
        if (command >= PULSE_OUTPUT_PORT) {
            driveResetLine(command);
        } else if ((command & -RAM_SIZE) == READ_RAM) {
            state.replies.add(Byte.toUnsignedInt(state.ram[command % RAM_SIZE]));
        } else if ((command & -RAM_SIZE) == WRITE_RAM) {
            state.awaitingArgumentOf = command;
        } else {
            context.guestError("unknown command 0x%02x".formatted(command));
        }
    }

    private void writeData(int value) {
        int command = state.awaitingArgumentOf;
        state.awaitingArgumentOf = NO_COMMAND;
        state.status &= ~STATUS_COMMAND;
        switch (command) {
            case NO_COMMAND -> {
                configure(KEYBOARD_DISABLED, false);
                state.keyboard.receive(value);
            }
            case WRITE_TO_MOUSE -> {
                configure(MOUSE_DISABLED, false);
                state.mouse.receive(value);
            }
            case WRITE_OUTPUT_PORT -> {
                state.outputPort = value;
                driveResetLine(value);
            }
            case ECHO_AS_KEYBOARD -> state.replies.add(value);
            case ECHO_AS_MOUSE -> state.repliesAsMouse.add(value);
            default -> state.ram[command % RAM_SIZE] = (byte) value;
        }
        fillOutput();
    }

    private void driveResetLine(int outputPort) {
        if ((outputPort & OUTPUT_NOT_RESET) == 0) {
            board.requestReset();
        }
    }

    private void fillOutput() {
        if ((state.status & STATUS_OUTPUT_FULL) == 0) {
            if (!state.replies.isEmpty()) {
                present(state.replies.take(), 0);
            } else if (!state.repliesAsMouse.isEmpty()) {
                present(state.repliesAsMouse.take(), STATUS_FROM_MOUSE);
            } else if (state.keyboard.hasOutput() && !has(KEYBOARD_DISABLED)) {
                present(has(TRANSLATE) ? takeTranslated() : state.keyboard.take(), 0);
            } else if (state.mouse.hasOutput() && !has(MOUSE_DISABLED)) {
                present(state.mouse.take(), STATUS_FROM_MOUSE);
            }
        }
        driveInterrupts();
    }

    private void present(int value, int source) {
        state.output = value;
        state.status |= STATUS_OUTPUT_FULL | source;
    }

    private void driveInterrupts() {
        keyboardIrq.set(holdsByteFrom(0) && has(KEYBOARD_INTERRUPT));
        mouseIrq.set(holdsByteFrom(STATUS_FROM_MOUSE) && has(MOUSE_INTERRUPT));
    }

    private boolean has(int option) {
        return (state.ram[0] & option) != 0;
    }

    private void configure(int option, boolean on) {
        state.ram[0] = (byte) (on ? state.ram[0] | option : state.ram[0] & ~option);
    }

    /** The controller cannot tell a reply from a key, and translates both. */
    private int takeTranslated() {
        int code = state.keyboard.take();
        boolean isBreak = code == ScanCodes.BREAK && state.keyboard.hasOutput();
        return ScanCodes.inSet1(isBreak ? state.keyboard.take() : code, !isBreak);
    }

    private boolean holdsByteFrom(int source) {
        return (state.status & (STATUS_OUTPUT_FULL | STATUS_FROM_MOUSE)) == (STATUS_OUTPUT_FULL | source);
    }

    private final class Keys implements Keyboard {
        @Override
        public boolean isActive() {
            return state.keyboard.isActive();
        }

        @Override
        public boolean key(int usage, boolean down) {
            boolean taken = state.keyboard.key(usage, down);
            fillOutput();
            return taken;
        }

        @Override
        public boolean hasUnread() {
            return holdsByteFrom(0) || !state.keyboard.keystrokes.waiting.isEmpty();
        }
    }

    private final class Mouse implements Pointer {
        @Override
        public boolean moveBy(int x, int y) {
            return ifActive(() -> state.mouse.gestures.move(x, y));
        }

        @Override
        public boolean press(int buttons, int wheel) {
            return ifActive(() -> state.mouse.press(buttons, wheel));
        }

        @Override
        public boolean hasUnread() {
            return state.mouse.isActive()
                    && (holdsByteFrom(STATUS_FROM_MOUSE)
                            || state.mouse.hasOutput()
                            || !state.mouse.gestures.waiting.isEmpty());
        }

        private boolean ifActive(Runnable gesture) {
            if (!state.mouse.isActive()) {
                return false;
            }
            gesture.run();
            fillOutput();
            return true;
        }
    }
}
