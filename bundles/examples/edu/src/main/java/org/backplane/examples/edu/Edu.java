package org.backplane.examples.edu;

import java.time.Duration;
import java.util.function.LongConsumer;
import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.MessageInterrupts;
import org.backplane.api.device.PciFunction;
import org.backplane.api.device.Registers;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;

/** The card of QEMU's {@code docs/specs/edu}. A factorial takes no time here, so the status never says "computing". */
final class Edu implements Device {
    static final Key<Long> DMA_BITS =
            Key.number("dma-bits", "how many address bits DMA drives", 12, 64).orElse("28");

    private static final int IDENTIFICATION = 0x0100_00ed;
    private static final int STATUS_INTERRUPT_AFTER_FACTORIAL = 0x80;
    private static final int FACTORIAL_INTERRUPT = 0x001;
    private static final int DMA_INTERRUPT = 0x100;

    private static final int DMA_RUN = 0x1;
    private static final int DMA_TO_RAM = 0x2;
    private static final int DMA_INTERRUPT_WHEN_DONE = 0x4;
    private static final Duration DMA_TIME = Duration.ofMillis(100);
    private static final int BUFFER_ADDRESS = 0x4_0000;

    /** All that the card holds. Declaring it is what makes reset and hot replacement work. */
    static final class Card implements State {
        int liveness;
        int factorial;
        int status;
        int interrupts;
        long dmaSource;
        long dmaTarget;
        long dmaCount;
        long dmaCommand;
        final byte[] buffer = new byte[4096];
    }

    private final Card card = new Card();
    private final DeviceContext context;
    private final PciFunction pci;
    private final InterruptLine pin;
    private final MessageInterrupts msi;
    private final Timer dmaDone;
    private final long dmaMask;

    Edu(DeviceContext context) {
        this.context = context;
        pci = context.pci(0x1234, 0x11e8).classCode(0x00ff00).revision(0x10);
        pin = pci.interrupt();
        msi = pci.msi(1);
        dmaDone = context.timer("dma", this::transfer);
        dmaMask = -1L >>> (Long.SIZE - context.config().get(DMA_BITS));

        Registers registers = Registers.of(32)
                .readOnly(0x00, "identification", () -> IDENTIFICATION)
                .readWrite(0x04, "liveness", () -> card.liveness, value -> card.liveness = ~(int) value)
                .readWrite(0x08, "factorial", () -> card.factorial, this::computeFactorial)
                .readWrite(0x20, "status", () -> card.status, this::setStatus)
                .readOnly(0x24, "interrupt status", () -> card.interrupts)
                .writeOnly(0x60, "interrupt raise", this::raise)
                .writeOnly(0x64, "interrupt acknowledge", this::acknowledge)
                .thenWidth(64)
                .readWrite(0x80, "DMA source", () -> card.dmaSource, whenIdle(value -> card.dmaSource = value))
                .readWrite(0x88, "DMA target", () -> card.dmaTarget, whenIdle(value -> card.dmaTarget = value))
                .readWrite(0x90, "DMA count", () -> card.dmaCount, whenIdle(value -> card.dmaCount = value))
                .readWrite(0x98, "DMA command", () -> card.dmaCommand, whenIdle(this::startDma));
        pci.memoryBar(0, 1 << 20, registers);
    }

    @Override
    public State state() {
        return card;
    }

    private void computeFactorial(long n) {
        card.factorial = 1;
        // The guest chooses n, but 34! has 32 factors of two, and nothing changes a product of zero.
        for (int factor = 2; factor <= n && card.factorial != 0; factor++) {
            card.factorial *= factor;
        }
        if ((card.status & STATUS_INTERRUPT_AFTER_FACTORIAL) != 0) {
            raise(FACTORIAL_INTERRUPT);
        }
    }

    private void setStatus(long value) {
        card.status = (int) value & STATUS_INTERRUPT_AFTER_FACTORIAL;
    }

    /** The guest has enabled either the pin or messages, and the core silences the other. */
    private void raise(long causes) {
        card.interrupts |= (int) causes;
        if (card.interrupts != 0) {
            pin.raise();
            msi.signal(0);
        }
    }

    private void acknowledge(long causes) {
        card.interrupts &= ~(int) causes;
        pin.set(card.interrupts != 0);
    }

    private LongConsumer whenIdle(LongConsumer write) {
        return value -> {
            if ((card.dmaCommand & DMA_RUN) == 0) {
                write.accept(value);
            }
        };
    }

    private void startDma(long command) {
        if ((command & DMA_RUN) != 0) {
            card.dmaCommand = command;
            dmaDone.armAfter(DMA_TIME);
        }
    }

    private void transfer() {
        boolean toRam = (card.dmaCommand & DMA_TO_RAM) != 0;
        long address = (toRam ? card.dmaTarget : card.dmaSource) & dmaMask;
        long offset = (toRam ? card.dmaSource : card.dmaTarget) - BUFFER_ADDRESS;
        if (offset < 0 || card.dmaCount < 0 || card.dmaCount > card.buffer.length - offset) {
            context.guestError("DMA of %d bytes does not fit the card's buffer".formatted(card.dmaCount));
        } else if (toRam) {
            pci.dma().write(address, card.buffer, (int) offset, (int) card.dmaCount);
        } else {
            pci.dma().read(address, card.buffer, (int) offset, (int) card.dmaCount);
        }
        card.dmaCommand &= ~DMA_RUN;
        if ((card.dmaCommand & DMA_INTERRUPT_WHEN_DONE) != 0) {
            raise(DMA_INTERRUPT);
        }
    }
}
