package org.backplane.virtio;

import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.MessageInterrupts;
import org.backplane.api.device.PciFunction;

/** Notifies the driver, by MSI-X if it has enabled that and else by the pin (virtio 1.2, section 4.1.5). */
final class Interrupts {
    static final int NO_VECTOR = 0xffff;

    private static final int MSI_X_BAR = 1;
    private static final int ISR_QUEUE = 1;
    private static final int ISR_CONFIG = 2;

    private final VirtioState state;
    private final int vectors;
    private final MessageInterrupts messages;
    private final InterruptLine pin;

    Interrupts(PciFunction pci, VirtioState state, int vectors) {
        this.state = state;
        this.vectors = vectors;
        messages = pci.msiX(vectors, MSI_X_BAR);
        pin = pci.interrupt();
    }

    /** What a vector register holds once the driver has written it. That is how it learns of a refusal. */
    int accept(long vector) {
        return vector < vectors ? (int) vector : NO_VECTOR;
    }

    void queueUsed(int vector) {
        send(ISR_QUEUE, vector);
    }

    void configChanged() {
        state.interruptStatus |= ISR_CONFIG;
        send(ISR_CONFIG, state.configVector);
    }

    /** Reads the ISR status, which clears it. */
    int acknowledge() {
        int causes = state.interruptStatus;
        state.interruptStatus = 0;
        pin.lower();
        return causes;
    }

    private void send(int cause, int vector) {
        if (!messages.isEnabled()) {
            state.interruptStatus |= cause;
            pin.raise();
        } else if (vector != NO_VECTOR) {
            messages.signal(vector);
        }
    }
}
