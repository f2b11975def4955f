package org.backplane.examples.rot13;

import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Link;
import org.backplane.api.serial.ByteReceiver;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;

/**
 * Turns the letters of the guest's output, and leaves its input alone. It takes only what the other side takes, so it
 * holds no byte, and can be inserted or removed at any moment.
 */
final class Rot13 implements Driver {
    private final Link<SerialPort> above;
    private final Link<SerialConnector> below;

    Rot13(DriverContext context) {
        above = context.above(SerialConnector.LUN, new Output());
        below = context.below(SerialConnector.LUN, new Input());
        // A new neighbour may take what the old one refused.
        above.onChange(() -> wake(below.peer()));
        below.onChange(() -> wake(above.peer()));
    }

    @Override
    public State state() {
        return State.NONE;
    }

    /** What the device sees. */
    private final class Output implements SerialConnector {
        @Override
        public int receive(byte[] data, int offset, int length) {
            byte[] turned = new byte[length];
            for (int i = 0; i < length; i++) {
                turned[i] = turn(data[offset + i]);
            }
            SerialConnector peer = below.peer();
            return peer == null ? length : peer.receive(turned, 0, length);
        }

        @Override
        public void peerHasRoom() {
            wake(below.peer());
        }
    }

    /** What the driver below sees. */
    private final class Input implements SerialPort {
        @Override
        public int receive(byte[] data, int offset, int length) {
            SerialPort peer = above.peer();
            return peer == null ? 0 : peer.receive(data, offset, length);
        }

        @Override
        public boolean isOpen() {
            SerialPort peer = above.peer();
            return peer != null && peer.isOpen();
        }

        @Override
        public void peerHasRoom() {
            wake(above.peer());
        }
    }

    private static void wake(@Nullable ByteReceiver sender) {
        if (sender != null) {
            sender.peerHasRoom();
        }
    }

    private static byte turn(byte character) {
        int letter = (character | 0x20) - 'a';
        return letter < 0 || letter >= 26 ? character : (byte) (character + (letter < 13 ? 13 : -13));
    }
}
