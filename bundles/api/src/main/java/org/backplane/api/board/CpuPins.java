package org.backplane.api.board;

import org.osgi.annotation.versioning.ConsumerType;

/** The signals that go into a CPU. Any thread may drive them, and none blocks. */
@ConsumerType
public interface CpuPins {
    /** Whether the {@link LocalApic} has an interrupt for the CPU to acknowledge. */
    void setInterruptPending(boolean pending);

    void nonMaskableInterrupt();

    /** INIT: the boot CPU starts again at the reset vector, and any other waits for {@link #startUp}. */
    void init();

    /** A start-up IPI: a CPU that waits for one starts in real mode at the given page. */
    void startUp(int page);
}
