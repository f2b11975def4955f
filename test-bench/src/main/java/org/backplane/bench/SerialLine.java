package org.backplane.bench;

import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.Link;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;

/** The far end of a serial chain, which takes everything. */
final class SerialLine implements SerialConnector {
    static final String NAME = "bench-line";

    private final Recording<Byte> output = new Recording<>();
    private IntUnaryOperator sender = _ -> 0;

    DriverType type() {
        return Fixtures.backEnd(NAME, SerialConnector.LUN, context -> {
            Link<SerialPort> above = context.above(SerialConnector.LUN, this);
            sender = value -> context.criticalSection().call(() -> {
                SerialPort port = above.peer();
                return port == null ? 0 : port.receive(new byte[] {(byte) value}, 0, 1);
            });
        });
    }

    /** Returns whether the device took the byte. */
    boolean send(byte value) {
        return sender.applyAsInt(value) == 1;
    }

    List<Byte> takeOutput() {
        return output.take();
    }

    @Override
    public int receive(byte[] data, int offset, int length) {
        IntStream.range(offset, offset + length).forEach(index -> output.add(data[index]));
        return length;
    }

    @Override
    public void peerHasRoom() {}
}
