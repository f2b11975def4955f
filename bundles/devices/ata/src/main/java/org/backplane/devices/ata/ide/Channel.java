package org.backplane.devices.ata.ide;

import java.util.List;
import java.util.function.Consumer;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.Registers;
import org.backplane.devices.ata.drive.Cable;
import org.backplane.devices.ata.drive.CdRoms;
import org.backplane.devices.ata.drive.Drive;
import org.backplane.devices.ata.drive.Opcode;
import org.backplane.devices.ata.drive.TaskFile;
import org.backplane.devices.ata.ide.ChannelState.Phase;

/** One cable with a master and a slave: which of them is selected, their resets, and their interrupt. */
final class Channel {
    private static final int CONTROL_NIEN = 0x02;
    private static final int CONTROL_HOB = 0x80;
    private static final int DEVICE_DEV = 0x10;

    private final List<Drive> drives;
    private final ChannelState state;
    private final Exchange exchange;
    private final InterruptLine interrupt;

    Channel(DeviceContext context, int firstLun, CdRoms cdRoms, GuestMemory memory, InterruptLine interrupt) {
        this.interrupt = interrupt;
        drives = List.of(
                Drive.at(context, firstLun, Cable.PARALLEL_MASTER, cdRoms, () -> plugged(0)),
                Drive.at(context, firstLun + 1, Cable.PARALLEL_SLAVE, cdRoms, () -> plugged(1)));
        state = new ChannelState(drives.get(0).state(), drives.get(1).state());
        exchange = new Exchange(state, drives, memory, () -> setInterrupt(true), context::guestError);
    }

    ChannelState state() {
        return state;
    }

    List<Drive> drives() {
        return drives;
    }

    void declareBusMaster(Registers registers, int base) {
        state.busMaster.declare(registers, base, exchange::busMasterChanged);
    }

    void restored() {
        exchange.proceed();
    }

    void resetDrives() {
        exchange.drop();
        state.selected = 0;
        for (int unit = 0; unit < drives.size(); unit++) {
            drives.get(unit).reset(state.registers[unit]);
        }
        setInterrupt(false);
    }

    boolean isEmpty() {
        return !drives.get(0).isPresent() && !drives.get(1).isPresent();
    }

    TaskFile selectedRegisters() {
        return state.registers[state.selected];
    }

    boolean readsPreviousBytes() {
        return (state.control & CONTROL_HOB) != 0;
    }

    /** Zero where there is no drive. */
    int status() {
        return isInReset() && !isEmpty() ? TaskFile.BSY : selectedRegisters().status;
    }

    /** Reading the status register, unlike the alternate one, answers the interrupt. */
    int takeStatus() {
        if (state.selected == state.active) {
            setInterrupt(false);
        }
        return status();
    }

    int readData() {
        return state.selected == state.active ? exchange.readWord() : 0;
    }

    void writeData(int word) {
        if (state.selected == state.active) {
            exchange.writeWord(word);
        }
    }

    /** A write to the command block, which both drives take unless they are busy. */
    void latch(Consumer<TaskFile> write) {
        state.control &= ~CONTROL_HOB;
        for (TaskFile registers : state.registers) {
            if ((registers.status & TaskFile.BSY) == 0) {
                write.accept(registers);
            }
        }
    }

    void select(int device) {
        latch(registers -> registers.device = device);
        state.selected = (device & DEVICE_DEV) != 0 ? 1 : 0;
        updateInterrupt();
    }

    void setControl(int value) {
        boolean wasInReset = isInReset();
        state.control = value;
        if (isInReset() != wasInReset) {
            resetDrives();
        }
        updateInterrupt();
    }

    void command(int opcode) {
        Drive drive = drives.get(state.selected);
        state.control &= ~CONTROL_HOB;
        if (isInReset() || isEmpty()) {
            return;
        }
        if (opcode == Opcode.EXECUTE_DEVICE_DIAGNOSTIC) {
            // Both drives take this one, and the master reports.
            resetDrives();
            state.active = 0;
            setInterrupt(true);
        } else if (drive.isResetBy(opcode)) {
            resetSelected();
        } else if (drive.isPresent() && !exchange.isBusy()) {
            setInterrupt(false);
            exchange.drop();
            state.active = state.selected;
            selectedRegisters().command = opcode;
            exchange.start();
        }
    }

    private void resetSelected() {
        if (state.active == state.selected) {
            exchange.drop();
            setInterrupt(false);
        }
        drives.get(state.selected).reset(selectedRegisters());
        selectedRegisters().device = state.selected * DEVICE_DEV;
    }

    /** The bus has no way to tell the guest, who finds out from the commands that fail. */
    private void plugged(int unit) {
        if (state.phase != Phase.IDLE && state.active == unit) {
            exchange.abort();
        } else {
            drives.get(unit).reset(state.registers[unit]);
        }
    }

    private boolean isInReset() {
        return (state.control & TaskFile.SRST) != 0;
    }

    private void setInterrupt(boolean pending) {
        state.interruptPending = pending;
        updateInterrupt();
    }

    private void updateInterrupt() {
        boolean level = state.interruptPending && state.selected == state.active && (state.control & CONTROL_NIEN) == 0;
        if (level && !interrupt.isRaised()) {
            state.busMaster.noteInterrupt();
        }
        interrupt.set(level);
    }
}
