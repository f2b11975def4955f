package org.backplane.devices.ata.ahci;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.state.State;

/** What a port holds: its registers, the commands that it has begun, and its drive's own state. */
final class PortState implements State {
    static final int IS_DHRS = 1;
    static final int IS_PSS = 1 << 1;
    static final int IS_SDBS = 1 << 3;
    static final int IS_PCS = 1 << 6;
    static final int IS_PRCS = 1 << 22;
    static final int IS_OFS = 1 << 24;
    static final int IS_HBFS = 1 << 29;
    static final int IS_TFES = 1 << 30;

    static final int SERR_DIAG_N = 1 << 16;
    static final int SERR_DIAG_X = 1 << 26;

    final State drive;
    final List<Command> running = new ArrayList<>();

    long commandList;
    long receivedFis;
    int interruptStatus;
    int interruptEnable;
    boolean started;
    boolean receivesFis;

    /** The bits of PxCMD that are only kept. */
    int commandFlags;

    int currentSlot;
    int status;
    int error;
    int signature;
    int sataControl;
    int sataError;
    int sataActive;
    int commandIssue;

    /** After an error, no command begins until the guest has stopped the port and started it again. */
    boolean halted;

    /** The drive has seen SRST set, and not yet cleared. */
    boolean inSoftReset;

    PortState(State drive) {
        this.drive = drive;
    }

    /** PxIS, two of whose bits mirror PxSERR. */
    int interrupts() {
        return interruptStatus
                | ((sataError & SERR_DIAG_X) != 0 ? IS_PCS : 0)
                | ((sataError & SERR_DIAG_N) != 0 ? IS_PRCS : 0);
    }

    boolean isInterrupting() {
        return (interrupts() & interruptEnable) != 0;
    }

    @Override
    public void validate() {
        State.requireRange("currentSlot", currentSlot, 0, Port.SLOTS - 1);
        State.requireRange("the number of commands", running.size(), 0, Port.SLOTS);
    }
}
