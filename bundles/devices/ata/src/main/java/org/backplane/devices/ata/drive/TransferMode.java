package org.backplane.devices.ata.drive;

import org.backplane.api.state.State;

/** The DMA mode that the guest has chosen. It changes nothing but what the drive says of itself. */
final class TransferMode implements State {
    private static final int PIO_DEFAULT = 0x00;
    private static final int PIO_FLOW_CONTROL = 0x08;
    private static final int MULTIWORD_DMA = 0x20;
    private static final int ULTRA_DMA = 0x40;
    private static final int NUMBER = 0x07;

    private static final int MULTIWORD_MODES = 0x07;
    private static final int ULTRA_MODES = 0x3f;

    private int dma = ULTRA_DMA | 5;

    /** Returns whether the drive has that mode. */
    boolean select(int mode) {
        int number = mode & NUMBER;
        int kind = mode & ~NUMBER;
        if ((kind == MULTIWORD_DMA && number <= 2) || (kind == ULTRA_DMA && number <= 5)) {
            dma = mode;
            return true;
        }
        return (kind == PIO_DEFAULT && number <= 1) || (kind == PIO_FLOW_CONTROL && number <= 4);
    }

    int multiwordWord() {
        return MULTIWORD_MODES | selected(MULTIWORD_DMA);
    }

    int ultraWord() {
        return ULTRA_MODES | selected(ULTRA_DMA);
    }

    private int selected(int kind) {
        return (dma & ~NUMBER) == kind ? 0x100 << (dma & NUMBER) : 0;
    }
}
