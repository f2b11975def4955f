package org.backplane.devices.pc.firmware;

import org.backplane.api.device.IoHandler;
import org.backplane.api.state.State;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The port on which SeaBIOS and a debug build of OVMF say what they do, as under Bochs and QEMU. It feeds the log. */
final class DebugPort implements IoHandler {
    static final int PORT = 0x402;

    private static final Logger LOG = LoggerFactory.getLogger(DebugPort.class);

    /** Firmware keeps quiet unless it reads this. */
    private static final int PRESENT = 0xe9;

    private static final int LINE_LIMIT = 200;

    /** Enough for a debug build of OVMF, and a bound on what a guest can add to the log between two resets. */
    private static final int MAX_LINES = 10_000;

    static final class Line implements State {
        String text = "";
        int number;
    }

    private final String machine;
    private final Line line;

    DebugPort(String machine, Line line) {
        this.machine = machine;
        this.line = line;
    }

    @Override
    public long read(long offset, int size) {
        return PRESENT;
    }

    @Override
    public void write(long offset, int size, long value) {
        if (line.number >= MAX_LINES) {
            return;
        }
        if (value >= ' ' && value <= '~') {
            line.text += (char) value;
        }
        if ((value == '\n' && !line.text.isEmpty()) || line.text.length() >= LINE_LIMIT) {
            line.number++;
            LOG.info("{}: {}{}", machine, line.text, line.number == MAX_LINES ? " (no more until a reset)" : "");
            line.text = "";
        }
    }
}
