package org.backplane.devices.ata.ahci;

import java.util.function.IntConsumer;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.device.Registers;
import org.backplane.devices.ata.drive.Cable;
import org.backplane.devices.ata.drive.CdRoms;
import org.backplane.devices.ata.drive.Drive;
import org.backplane.devices.ata.drive.TaskFile;

/** The registers of one port, as in AHCI 1.3.1, section 3.3, and its link to a drive. */
final class Port {
    static final int SLOTS = 32;
    static final int REGISTER_BYTES = 0x3c;

    private static final int CMD_ST = 1;
    private static final int CMD_SUD = 1 << 1;
    private static final int CMD_POD = 1 << 2;
    private static final int CMD_CLO = 1 << 3;
    private static final int CMD_FRE = 1 << 4;
    private static final int CMD_FR = 1 << 14;
    private static final int CMD_CR = 1 << 15;
    private static final int CMD_ATAPI_DLAE = 3 << 24;

    private static final int IE_BITS = 0x7dc0_00ff;
    private static final int SCTL_BITS = 0xfff;
    private static final int DET = 0xf;
    private static final int DET_OFFLINE = 4;

    /** A drive is there and talking, at 3 Gb/s, and the link is active. */
    private static final int SSTS_ESTABLISHED = 0x123;

    private static final int STATUS_NO_DRIVE = 0x7f;

    private final Drive drive;
    private final PortState state;
    private final CommandEngine engine;
    private final Runnable interruptsChanged;

    Port(DeviceContext context, int number, CdRoms cdRoms, GuestMemory memory, Runnable interruptsChanged) {
        this.interruptsChanged = interruptsChanged;
        drive = Drive.at(context, number, Cable.SERIAL, cdRoms, this::plugged);
        state = new PortState(drive.state());
        engine = new CommandEngine(
                state,
                drive,
                memory,
                interruptsChanged,
                mistake -> context.guestError("port " + number + ": " + mistake));
    }

    PortState state() {
        return state;
    }

    Drive drive() {
        return drive;
    }

    void declare(Registers registers, int base) {
        declareAddress(
                registers, base, "PxCLB", () -> state.commandList, address -> state.commandList = address & -1024);
        declareAddress(
                registers, base + 0x08, "PxFB", () -> state.receivedFis, address -> state.receivedFis = address & -256);
        registers
                .readWrite(base + 0x10, "PxIS", state::interrupts, update(bits -> state.interruptStatus &= ~bits))
                .readWrite(
                        base + 0x14,
                        "PxIE",
                        () -> state.interruptEnable,
                        update(bits -> state.interruptEnable = bits & IE_BITS))
                .readWrite(base + 0x18, "PxCMD", this::command, update(this::setCommand))
                .readOnly(base + 0x20, "PxTFD", () -> (state.error << 8) | state.status)
                .readOnly(base + 0x24, "PxSIG", () -> state.signature)
                .readOnly(base + 0x28, "PxSSTS", this::sataStatus)
                .readWrite(base + 0x2c, "PxSCTL", () -> state.sataControl, update(this::setSataControl))
                .readWrite(base + 0x30, "PxSERR", () -> state.sataError, update(bits -> state.sataError &= ~bits))
                .readWrite(base + 0x34, "PxSACT", () -> state.sataActive, update(this::activate))
                .readWrite(base + 0x38, "PxCI", () -> state.commandIssue, update(this::issue));
    }

    /** A reset of the adapter, which leaves the two addresses alone. */
    void reset() {
        engine.stop();
        state.receivesFis = false;
        state.commandFlags = 0;
        state.sataControl = 0;
        restartLink();
        state.interruptEnable = 0;
        state.interruptStatus = 0;
        state.sataError = 0;
    }

    void restored() {
        engine.restored();
    }

    private static void declareAddress(
            Registers registers, int offset, String name, LongSupplier address, LongConsumer change) {
        registers
                .readWrite(offset, name, address, low -> change.accept((address.getAsLong() & ~0xffff_ffffL) | low))
                .readWrite(
                        offset + 4,
                        name + "U",
                        () -> address.getAsLong() >>> 32,
                        high -> change.accept((high << 32) | (address.getAsLong() & 0xffff_ffffL)));
    }

    private LongConsumer update(IntConsumer write) {
        return value -> {
            write.accept((int) value);
            interruptsChanged.run();
        };
    }

    private long command() {
        return CMD_SUD
                | CMD_POD
                | state.commandFlags
                | (state.currentSlot << 8)
                | (state.started ? CMD_ST | CMD_CR : 0)
                | (state.receivesFis ? CMD_FRE | CMD_FR : 0);
    }

    private void setCommand(int value) {
        state.commandFlags = value & CMD_ATAPI_DLAE;
        state.receivesFis = (value & CMD_FRE) != 0;
        if ((value & CMD_CLO) != 0) {
            state.status &= ~(TaskFile.BSY | TaskFile.DRQ);
        }
        if ((value & CMD_ST) != 0) {
            state.started = true;
        } else {
            engine.stop();
        }
    }

    private void activate(int tags) {
        if (state.started) {
            state.sataActive |= tags;
        }
    }

    private void issue(int slots) {
        if (state.started) {
            state.commandIssue |= slots;
            if (isLinkUp()) {
                engine.run();
            }
        }
    }

    private boolean isLinkUp() {
        return (state.sataControl & DET) == 0 && drive.isPresent();
    }

    private long sataStatus() {
        if ((state.sataControl & DET) == DET_OFFLINE) {
            return DET_OFFLINE;
        }
        return isLinkUp() ? SSTS_ESTABLISHED : 0;
    }

    /** The link is down while DET asks for COMRESET or for no link, and the drive starts afresh when that ends. */
    private void setSataControl(int value) {
        boolean wasUp = isLinkUp();
        state.sataControl = value & SCTL_BITS;
        if (isLinkUp() != wasUp) {
            restartLink();
        }
    }

    private void plugged() {
        if ((state.sataControl & DET) == 0) {
            restartLink();
            interruptsChanged.run();
        }
    }

    private void restartLink() {
        engine.halt();
        state.inSoftReset = false;
        state.sataError |= PortState.SERR_DIAG_N;
        if (isLinkUp()) {
            state.sataError |= PortState.SERR_DIAG_X;
            engine.resetDrive();
        } else {
            state.status = STATUS_NO_DRIVE;
            state.error = 0;
            state.signature = -1;
        }
    }
}
