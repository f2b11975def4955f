package org.backplane.drivers.character;

import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.StandardStreams;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Task;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;
import org.backplane.api.state.State;

/** Joins a chain to the machine's console. It holds no byte itself: input stays with the core until the port takes it. */
final class StdioDriver implements Driver, SerialConnector {
    private final StandardStreams streams;
    private final Link<SerialPort> port;
    private final Task pump;
    private final byte[] input = new byte[4096];

    StdioDriver(DriverContext context) {
        streams = context.standardStreams();
        port = context.above(SerialConnector.LUN, this);
        pump = context.task("pump", this::pump);
        streams.onReady(pump);
        port.onChange(pump::schedule);
    }

    @Override
    public State state() {
        return State.NONE;
    }

    @Override
    public void resume() {
        pump.schedule();
    }

    @Override
    public int receive(byte[] data, int offset, int length) {
        return streams.write(data, offset, length);
    }

    @Override
    public void peerHasRoom() {
        pump.schedule();
    }

    private void pump() {
        SerialPort peer = port.peer();
        if (peer == null) {
            return;
        }
        peer.peerHasRoom();
        int waiting = streams.peek(input);
        if (waiting > 0) {
            int taken = peer.receive(input, 0, waiting);
            streams.consume(taken);
            if (taken == input.length) {
                pump.schedule();
            }
        }
    }
}
