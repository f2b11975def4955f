package org.backplane.devices.pc.pic;

import static org.backplane.devices.pc.Wiring.CASCADE_IRQ;

import java.util.function.IntConsumer;
import java.util.function.IntSupplier;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.ExternalInterrupts;
import org.backplane.api.board.InterruptController;
import org.backplane.api.board.LocalApic;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;
import org.backplane.devices.pc.Wiring;

/**
 * The two 8259As of a PC, with the edge/level control registers of the PIIX. They leave reset as a BIOS leaves them: at
 * vectors 0x08 and 0x70, with the SCI level-triggered, but with every input masked. The 8080 mode is not modelled.
 */
final class PicPair implements Device, InterruptController, ExternalInterrupts {
    private static final int INPUTS = 8;
    private static final int ELCR = 0x4d0;

    // The timer, the keyboard, the cascade, the clock and the coprocessor are always edge-triggered.
    private static final int ELCR1_WRITABLE = 0xf8;
    private static final int ELCR2_WRITABLE = 0xde;

    static final class Chips implements State {
        final Pic master = new Pic();
        final Pic slave = new Pic();
        boolean output;

        Chips() {
            master.vectorBase = 0x08;
            master.slaveInputs = 1 << CASCADE_IRQ;
            slave.vectorBase = 0x70;
            slave.levelTriggered = 1 << (Wiring.SCI_IRQ - INPUTS);
        }
    }

    private final Chips state = new Chips();
    private final Pic master = state.master;
    private final Pic slave = state.slave;
    private final LocalApic localApic;

    PicPair(DeviceContext context) {
        BoardContext board = context.board();
        localApic = board.connect(LocalApic.class);
        board.provide(InterruptController.class, this);
        board.provide(ExternalInterrupts.class, this);
        context.ports(0x20, 2, registersOf(master));
        context.ports(0xa0, 2, registersOf(slave));
        context.ports(
                ELCR,
                2,
                Registers.of(8)
                        .readWrite(
                                0,
                                "ELCR1",
                                () -> master.levelTriggered,
                                writing(value -> master.levelTriggered = value & ELCR1_WRITABLE))
                        .readWrite(
                                1,
                                "ELCR2",
                                () -> slave.levelTriggered,
                                writing(value -> slave.levelTriggered = value & ELCR2_WRITABLE)));
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void setInput(int input, boolean raised) {
        if (input < Wiring.ISA_INTERRUPTS && input != CASCADE_IRQ) {
            (input < INPUTS ? master : slave).setInput(input % INPUTS, raised);
            driveOutput();
        }
    }

    @Override
    public int acknowledge() {
        Pic chip = master;
        int input = master.acknowledge();
        if (input == CASCADE_IRQ) {
            chip = slave;
            input = slave.acknowledge();
        }
        driveOutput();
        return chip.vectorBase + (input == Pic.NONE ? Pic.SPURIOUS : input);
    }

    private Registers registersOf(Pic chip) {
        return Registers.of(8)
                .readWrite(0, "command", reading(chip::readCommand), writing(chip::writeCommand))
                .readWrite(1, "data", reading(chip::readData), writing(chip::writeData));
    }

    /** A read may be a poll, which acknowledges. */
    private LongSupplier reading(IntSupplier register) {
        return () -> {
            int value = register.getAsInt();
            driveOutput();
            return value;
        };
    }

    private LongConsumer writing(IntConsumer register) {
        return value -> {
            register.accept((int) value);
            driveOutput();
        };
    }

    private void driveOutput() {
        master.setInput(CASCADE_IRQ, slave.pending() != Pic.NONE);
        boolean raised = master.pending() != Pic.NONE;
        if (raised != state.output) {
            state.output = raised;
            localApic.setExternalInterrupt(raised);
        }
    }
}
