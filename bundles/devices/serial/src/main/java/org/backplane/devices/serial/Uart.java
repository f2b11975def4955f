package org.backplane.devices.serial;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.Registers;
import org.backplane.api.pdm.Link;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;

/**
 * A 16550A, after National Semiconductor's PC16550D data sheet. Its line has no speed and no errors, its modem is always
 * ready, and OUT2 does not gate its interrupt.
 *
 * <p>The far end is considerate. It sends only while the guest {@linkplain #isListening listens}, and sends again what a
 * FIFO reset threw away unread, so input outlasts a driver that probes and clears the chip before it opens the port.
 */
final class Uart implements Device, SerialPort {
    private static final int IER_RECEIVED_DATA = 0x01;
    private static final int IER_THR_EMPTY = 0x02;
    private static final int IER_LINE_STATUS = 0x04;
    private static final int IER_MODEM_STATUS = 0x08;

    private static final int IIR_MODEM_STATUS = 0x00;
    private static final int IIR_NONE = 0x01;
    private static final int IIR_THR_EMPTY = 0x02;
    private static final int IIR_RECEIVED_DATA = 0x04;
    private static final int IIR_LINE_STATUS = 0x06;
    private static final int IIR_CHARACTER_TIMEOUT = 0x0c;
    private static final int IIR_FIFOS_ENABLED = 0xc0;

    private static final int FCR_ENABLE = 0x01;
    private static final int FCR_RESET_RECEIVER = 0x02;
    private static final int LCR_DLAB = 0x80;

    private static final int MCR_DTR = 0x01;
    private static final int MCR_RTS = 0x02;
    private static final int MCR_OUT1_OUT2 = 0x0c;
    private static final int MCR_LOOP = 0x10;

    private static final int LSR_DR = 0x01;
    private static final int LSR_OE = 0x02;
    private static final int LSR_THRE_TEMT = 0x60;

    private static final int MSR_CTS = 0x10;
    private static final int MSR_DSR = 0x20;
    private static final int MSR_RI = 0x40;
    private static final int MSR_DCD = 0x80;

    private static final int FIFO_SIZE = 16;

    /** Linux gives up waiting for the transmitter when it prints its own messages, so there is room beyond the FIFO. */
    private static final int UNSENT_CAPACITY = 4096;

    /** Reading LSR this often with nothing to wait for but input is polling. Probes and writers read it once or twice. */
    static final int POLLS_THAT_ASK_FOR_INPUT = 8;

    static final class Chip implements State {
        int divisor = 12;
        int ier;
        int lcr;
        int mcr;
        int scratch;
        int msrDeltas;
        boolean fifosEnabled;
        int triggerLevel = 1;
        boolean overrun;
        boolean thrEmptyPending;
        int polls;

        /** How many of the waiting bytes are in the receiver's FIFO. */
        int arrived;

        final ByteQueue looped = new ByteQueue();

        @SurvivesReset
        final ByteQueue unsent = new ByteQueue();

        @SurvivesReset
        final InputLine.Burst input = new InputLine.Burst();
    }

    private final Chip chip = new Chip();
    private final DeviceContext context;
    private final InterruptLine interrupt;
    private final Link<SerialConnector> connector;
    private final InputLine input;

    Uart(DeviceContext context) {
        this.context = context;
        interrupt = context.isaInterrupt(context.config().get(UartType.IRQ).intValue());
        connector = context.lun(0, SerialConnector.LUN, this);
        input = new InputLine(context, chip.input, this::askForInput);
        connector.onChange(() -> {
            peerHasRoom();
            askForInput();
        });
        context.ports(
                context.config().get(UartType.PORT).intValue(),
                8,
                Registers.of(8)
                        .readWrite(0, "RBR/THR/DLL", this::readData, value -> writeData((int) value))
                        .readWrite(1, "IER/DLM", this::readIer, value -> writeIer((int) value))
                        .readWrite(2, "IIR/FCR", this::readIir, value -> writeFcr((int) value))
                        .readWrite(3, "LCR", () -> chip.lcr, value -> chip.lcr = (int) value)
                        .readWrite(4, "MCR", () -> chip.mcr, value -> writeMcr((int) value))
                        .readWrite(5, "LSR", this::readLsr, _ -> {})
                        .readWrite(6, "MSR", this::readMsr, _ -> {})
                        .readWrite(7, "SCR", () -> chip.scratch, value -> chip.scratch = (int) value));
        context.plugAndPlay("PNP0501");
    }

    @Override
    public State state() {
        return chip;
    }

    @Override
    public void reset() {
        input.restIfSpent();
    }

    @Override
    public int receive(byte[] data, int offset, int length) {
        int taken = input.offer(data, offset, length);
        update();
        return taken;
    }

    @Override
    public void peerHasRoom() {
        if (!chip.unsent.isEmpty()) {
            transmit();
            update();
        }
    }

    private void askForInput() {
        SerialConnector peer = connector.peer();
        if (peer != null) {
            peer.peerHasRoom();
        }
    }

    private int readData() {
        if (divisorSelected()) {
            return chip.divisor & 0xff;
        }
        int value = 0;
        if (!chip.looped.isEmpty()) {
            value = chip.looped.remove();
        } else if (chip.arrived > 0) {
            chip.arrived--;
            value = input.take();
        } else {
            interruptPolling();
        }
        update();
        return value;
    }

    private void writeData(int value) {
        if (divisorSelected()) {
            chip.divisor = (chip.divisor & 0xff00) | value;
            return;
        }
        interruptPolling();
        chip.thrEmptyPending = false;
        update(); // The line drops here, so that an edge-triggered controller sees it rise again.
        if (inLoopback()) {
            chip.overrun |= !chip.looped.add(value, fifoSize());
        } else if (!chip.unsent.add(value, UNSENT_CAPACITY)) {
            context.guestError("a byte was written to a full transmitter, and is lost");
        }
        transmit();
        update();
    }

    private void transmit() {
        chip.unsent.drainTo(connector.peer());
        chip.thrEmptyPending = chip.unsent.isEmpty();
    }

    private int readIer() {
        return divisorSelected() ? chip.divisor >> 8 : chip.ier;
    }

    private void writeIer(int value) {
        if (divisorSelected()) {
            chip.divisor = value << 8 | (chip.divisor & 0xff);
            return;
        }
        if ((value & ~chip.ier & IER_THR_EMPTY) != 0) {
            chip.thrEmptyPending = chip.unsent.isEmpty();
        }
        chip.ier = value & 0x0f;
        chip.polls = 0;
        update();
    }

    private int readIir() {
        int cause = interruptCause();
        if (cause == IIR_THR_EMPTY) {
            chip.thrEmptyPending = false;
            update();
        }
        return cause | (chip.fifosEnabled ? IIR_FIFOS_ENABLED : 0);
    }

    /** The transmitter's FIFO needs no reset: what the guest has written counts as sent. */
    private void writeFcr(int value) {
        boolean enable = (value & FCR_ENABLE) != 0;
        if (enable != chip.fifosEnabled || (enable && (value & FCR_RESET_RECEIVER) != 0)) {
            chip.looped.clear();
            chip.arrived = 0;
        }
        chip.fifosEnabled = enable;
        chip.triggerLevel = !enable
                ? 1
                : switch (value >> 6) {
                    case 0 -> 1;
                    case 1 -> 4;
                    case 2 -> 8;
                    default -> 14;
                };
        chip.polls = 0;
        update();
    }

    private void writeMcr(int value) {
        int before = modemInputs();
        chip.mcr = value & 0x1f;
        int after = modemInputs();
        int changed = ((before ^ after) & ~MSR_RI) | (before & ~after & MSR_RI); // RI reports its trailing edge only.
        chip.msrDeltas |= changed >> 4;
        update();
    }

    private int readLsr() {
        boolean transmitterEmpty = chip.unsent.isEmpty();
        if (transmitterEmpty && chip.polls < POLLS_THAT_ASK_FOR_INPUT) {
            chip.polls++;
        }
        int status =
                (received() > 0 ? LSR_DR : 0) | (chip.overrun ? LSR_OE : 0) | (transmitterEmpty ? LSR_THRE_TEMT : 0);
        chip.overrun = false;
        update();
        return status;
    }

    private int readMsr() {
        int status = modemInputs() | chip.msrDeltas;
        chip.msrDeltas = 0;
        update();
        return status;
    }

    private int modemInputs() {
        if (!inLoopback()) {
            return MSR_CTS | MSR_DSR | MSR_DCD;
        }
        return ((chip.mcr & MCR_RTS) != 0 ? MSR_CTS : 0)
                | ((chip.mcr & MCR_DTR) != 0 ? MSR_DSR : 0)
                | (chip.mcr & MCR_OUT1_OUT2) << 4;
    }

    /** Lets input into the FIFO, and sets the interrupt line. */
    private void update() {
        if (isListening()) {
            chip.arrived = Math.min(input.waiting(), fifoSize());
        }
        interrupt.set(interruptCause() != IIR_NONE);
    }

    /** Whether the guest polls for input, or takes interrupts for it and has not dropped RTS to hold it back. */
    private boolean isListening() {
        if (inLoopback()) {
            return false;
        }
        return enabled(IER_RECEIVED_DATA)
                ? (chip.mcr & (MCR_DTR | MCR_RTS)) != MCR_DTR
                : chip.polls >= POLLS_THAT_ASK_FOR_INPUT;
    }

    /** A guest that has been seen to poll goes on listening until it programs the chip anew. */
    private void interruptPolling() {
        if (chip.polls < POLLS_THAT_ASK_FOR_INPUT) {
            chip.polls = 0;
        }
    }

    private int interruptCause() {
        if (enabled(IER_LINE_STATUS) && chip.overrun) {
            return IIR_LINE_STATUS;
        }
        if (enabled(IER_RECEIVED_DATA) && received() > 0) {
            // On a line with no speed, the four character times of the timeout have passed at once.
            return received() >= chip.triggerLevel ? IIR_RECEIVED_DATA : IIR_CHARACTER_TIMEOUT;
        }
        if (enabled(IER_THR_EMPTY) && chip.thrEmptyPending) {
            return IIR_THR_EMPTY;
        }
        return enabled(IER_MODEM_STATUS) && chip.msrDeltas != 0 ? IIR_MODEM_STATUS : IIR_NONE;
    }

    private int received() {
        return chip.looped.size() + chip.arrived;
    }

    private int fifoSize() {
        return chip.fifosEnabled ? FIFO_SIZE : 1;
    }

    private boolean enabled(int interruptSource) {
        return (chip.ier & interruptSource) != 0;
    }

    private boolean divisorSelected() {
        return (chip.lcr & LCR_DLAB) != 0;
    }

    private boolean inLoopback() {
        return (chip.mcr & MCR_LOOP) != 0;
    }
}
