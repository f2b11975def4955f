package org.backplane.drivers.character;

import java.io.IOException;
import java.io.OutputStream;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.OutputFile;
import org.backplane.api.pdm.Link;
import org.backplane.api.serial.ByteReceiver;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Records the output that the driver below has taken. A file that cannot be written ends the record, not the chain. */
final class TeeDriver implements Driver {
    private static final Logger LOG = LoggerFactory.getLogger(TeeDriver.class);

    private final String name;
    private final OutputStream file;
    private final Link<SerialPort> above;
    private final Link<SerialConnector> below;
    private @Nullable String failure;

    TeeDriver(DriverContext context) {
        name = context.machineName() + "/" + context.name();
        file = OutputFile.open(context);
        above = context.above(SerialConnector.LUN, new Output());
        below = context.below(SerialConnector.LUN, new Input());
        above.onChange(() -> offerRoom(below.peer()));
        below.onChange(() -> offerRoom(above.peer()));
        context.info("recording", () -> failure == null ? "yes" : "stopped: " + failure);
    }

    @Override
    public State state() {
        return State.NONE;
    }

    private final class Output implements SerialConnector {
        @Override
        public int receive(byte[] data, int offset, int length) {
            SerialConnector peer = below.peer();
            int taken = peer == null ? length : peer.receive(data, offset, length);
            copy(data, offset, taken);
            return taken;
        }

        @Override
        public void peerHasRoom() {
            offerRoom(below.peer());
        }
    }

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
            offerRoom(above.peer());
        }
    }

    private void copy(byte[] data, int offset, int length) {
        if (failure == null) {
            try {
                file.write(data, offset, length);
            } catch (IOException e) {
                failure = String.valueOf(e.getMessage());
                LOG.warn("{} has stopped recording: {}", name, failure);
            }
        }
    }

    private static void offerRoom(@Nullable ByteReceiver sender) {
        if (sender != null) {
            sender.peerHasRoom();
        }
    }
}
