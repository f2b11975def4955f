package org.backplane.devices.floppy;

import org.backplane.api.state.State;

/** What a driver has told the controller, through its registers and through SPECIFY, CONFIGURE and the like. */
final class Settings implements State {
    private static final int DOR_NOT_RESET = 0x04;
    private static final int DOR_DMA_GATE = 0x08;
    private static final int NON_DMA = 0x01;
    private static final int ENABLE_IMPLIED_SEEK = 0x40;
    private static final int DISABLE_FIFO = 0x20;
    private static final int DISABLE_POLLING = 0x10;
    private static final int OVERWRITE = 0x80;
    private static final int PERPENDICULAR_DRIVES = 0x3c;
    private static final int GAP_AND_WGATE = 0x03;

    int digitalOutput;
    int tapeDrive;
    int dataRate = 2; // 250 kbit/s
    int stepRateAndHeadUnload;
    int headLoadAndNonDma;
    int configuration = DISABLE_FIFO;
    int precompensationTrack;
    int perpendicular;
    boolean locked;

    boolean isHeldInReset() {
        return (digitalOutput & DOR_NOT_RESET) == 0;
    }

    /** Whether the interrupt and the DMA request reach the bus. */
    boolean isGateOpen() {
        return (digitalOutput & DOR_DMA_GATE) != 0;
    }

    boolean usesDma() {
        return (headLoadAndNonDma & NON_DMA) == 0;
    }

    boolean impliesSeeks() {
        return (configuration & ENABLE_IMPLIED_SEEK) != 0;
    }

    void setPerpendicular(int value) {
        int drives = (value & OVERWRITE) != 0 ? value : perpendicular;
        perpendicular = (drives & PERPENDICULAR_DRIVES) | (value & GAP_AND_WGATE);
    }

    /** LOCK protects what concerns the FIFO and precompensation. */
    void softwareReset() {
        configuration = locked ? configuration & ~(ENABLE_IMPLIED_SEEK | DISABLE_POLLING) : DISABLE_FIFO;
        precompensationTrack = locked ? precompensationTrack : 0;
        perpendicular &= PERPENDICULAR_DRIVES;
    }
}
