package org.backplane.drivers.character;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.OutputFile;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.state.State;

/** Ends a chain in a file. The guest gets no input. */
final class FileDriver implements Driver, SerialConnector {
    private final OutputStream file;

    FileDriver(DriverContext context) {
        file = OutputFile.open(context);
        context.above(SerialConnector.LUN, this);
    }

    @Override
    public State state() {
        return State.NONE;
    }

    @Override
    public int receive(byte[] data, int offset, int length) {
        try {
            file.write(data, offset, length);
            return length;
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write the file: " + e.getMessage(), e);
        }
    }

    @Override
    public void peerHasRoom() {}
}
