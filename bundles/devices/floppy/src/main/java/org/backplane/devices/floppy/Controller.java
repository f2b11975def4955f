package org.backplane.devices.floppy;

import java.util.Arrays;
import java.util.Optional;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;
import org.backplane.block.Disk;

/**
 * The Intel 82077AA in PC/AT mode: its registers, and the command and result phases. Not modelled: the time that
 * motors, steps and rotation take, deleted data marks, the SCAN commands and powering down.
 */
final class Controller implements Device {
    private static final int BASE = 0x3f0;

    /** The port before it belongs to the IDE controller. */
    private static final int DIGITAL_INPUT_PORT = 0x3f7;

    private static final int IRQ = 6;
    private static final int DMA_CHANNEL = 2;

    private static final int MSR_COMMAND_BUSY = 0x10;
    private static final int MSR_NON_DMA = 0x20;
    private static final int MSR_DIO = 0x40;
    private static final int MSR_RQM = 0x80;
    private static final int DSR_SOFTWARE_RESET = 0x80;
    private static final int DATA_RATE = 0x03;
    private static final int DIR_DISK_CHANGE = 0x80;

    private static final int ENHANCED_CONTROLLER = 0x90;
    private static final int LOCK_BIT = 0x80;
    private static final int STEP_IN = 0x40;

    static final class Chip implements State {
        final Settings settings = new Settings();
        final Drives.Units units = new Drives.Units();
        final Transfer.Progress transfer = new Transfer.Progress();

        final byte[] command = new byte[Opcode.MAX_LENGTH];
        int commandBytes;

        /** What the guest has yet to read. */
        byte[] result = {};

        /** Each unit's ST0 for SENSE INTERRUPT STATUS, or zero. */
        final int[] unsensed = new int[Drives.UNITS];

        boolean interrupt;

        @Override
        public void validate() {
            State.requireRange(
                    "commandBytes",
                    commandBytes,
                    0,
                    Opcode.of(command[0] & 0xff).length() - 1);
            if (result == null) {
                throw new IllegalArgumentException("the result is missing");
            }
        }
    }

    private final Chip state = new Chip();
    private final Settings settings = state.settings;
    private final DeviceContext context;
    private final InterruptLine irq;
    private final Drives drives;
    private final Transfer transfer;

    Controller(DeviceContext context) {
        this.context = context;
        irq = context.isaInterrupt(IRQ);
        drives = new Drives(context, state.units, this::disketteChanged);
        transfer = new Transfer(
                state.transfer, settings, drives, context.isaDma(DMA_CHANNEL, this::dmaReady), new Listener());
        context.ports(
                BASE,
                6,
                Registers.of(8)
                        .readOnly(0, "SRA", () -> 0xff)
                        .readOnly(1, "SRB", () -> 0xff)
                        .readWrite(2, "DOR", () -> settings.digitalOutput, value -> writeDigitalOutput((int) value))
                        .readWrite(
                                3,
                                "TDR",
                                () -> settings.tapeDrive,
                                value -> settings.tapeDrive = (int) value & Status.UNIT)
                        .readWrite(4, "MSR and DSR", this::mainStatus, value -> selectDataRate((int) value))
                        .readWrite(5, "FIFO", this::readFifo, value -> writeFifo((byte) value)));
        context.ports(
                DIGITAL_INPUT_PORT,
                1,
                Registers.of(8)
                        .readWrite(
                                0,
                                "DIR and CCR",
                                this::digitalInput,
                                value -> settings.dataRate = (int) value & DATA_RATE));
        context.plugAndPlay("PNP0700");
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void reset() {
        drives.forEachDisk(Disk::abandonAll);
        drives.setUp();
    }

    @Override
    public void suspend() {
        drives.forEachDisk(Disk::suspend);
    }

    @Override
    public void resume() {
        drives.forEachDisk(Disk::resume);
    }

    @Override
    public void restored() {
        transfer.restart();
    }

    private void disketteChanged(int unit) {
        transfer.disketteChanged(unit);
    }

    private void dmaReady() {
        transfer.exchangeByDma();
    }

    private void writeDigitalOutput(int value) {
        boolean wasHeld = settings.isHeldInReset();
        settings.digitalOutput = value;
        if (settings.isHeldInReset()) {
            enterReset();
        } else if (wasHeld) {
            leaveReset();
        }
        interrupt(state.interrupt);
        transfer.exchangeByDma();
    }

    private void selectDataRate(int value) {
        settings.dataRate = value & DATA_RATE;
        if ((value & DSR_SOFTWARE_RESET) != 0 && !settings.isHeldInReset()) {
            enterReset();
            leaveReset();
        }
    }

    private void enterReset() {
        transfer.abandon();
        settings.softwareReset();
        state.commandBytes = 0;
        state.result = new byte[0];
        interrupt(false);
    }

    /** The chip polls its four units, and finds that each has become ready. */
    private void leaveReset() {
        Arrays.setAll(state.unsensed, unit -> Status.ST0_POLLING | unit);
        interrupt(true);
    }

    private int digitalInput() {
        return drives.at(settings.digitalOutput & Status.UNIT)
                        .filter(Drive::isChanged)
                        .isPresent()
                ? DIR_DISK_CHANGE
                : 0;
    }

    private int mainStatus() {
        if (settings.isHeldInReset()) {
            return 0;
        } else if (transfer.isRunning()) {
            int request = transfer.waitsForFifo() ? MSR_RQM | (transfer.isWriting() ? 0 : MSR_DIO) : 0;
            return MSR_COMMAND_BUSY | (settings.usesDma() ? 0 : MSR_NON_DMA) | request;
        } else if (state.result.length > 0) {
            return MSR_RQM | MSR_DIO | MSR_COMMAND_BUSY;
        }
        return MSR_RQM | (state.commandBytes > 0 ? MSR_COMMAND_BUSY : 0);
    }

    private int readFifo() {
        if ((mainStatus() & (MSR_RQM | MSR_DIO)) != (MSR_RQM | MSR_DIO)) {
            context.guestError("the FIFO is read while it has nothing");
            return 0;
        }
        interrupt(false);
        if (transfer.isRunning()) {
            return transfer.readByte();
        }
        byte next = state.result[0];
        state.result = Arrays.copyOfRange(state.result, 1, state.result.length);
        return next;
    }

    private void writeFifo(byte value) {
        if ((mainStatus() & (MSR_RQM | MSR_DIO)) != MSR_RQM) {
            context.guestError("the FIFO is written while it takes nothing");
            return;
        }
        interrupt(false);
        if (transfer.isRunning()) {
            transfer.writeByte(value);
            return;
        }
        state.command[state.commandBytes++] = value;
        Opcode opcode = Opcode.of(parameter(0));
        if (state.commandBytes == opcode.length()) {
            state.commandBytes = 0;
            execute(opcode);
        }
    }

    private void execute(Opcode opcode) {
        if (opcode != Opcode.SENSE_INTERRUPT_STATUS) {
            // Many drivers sense only the first of the four statuses that follow a reset.
            Arrays.setAll(
                    state.unsensed, unit -> state.unsensed[unit] >= Status.ST0_POLLING ? 0 : state.unsensed[unit]);
        }
        int unit = parameter(1) & Status.UNIT;
        switch (opcode) {
            case READ_DATA, READ_TRACK, WRITE_DATA, VERIFY, FORMAT_TRACK, READ_ID ->
                transfer.start(opcode, this::parameter);
            case RECALIBRATE -> seek(unit, 0, drives.at(unit).isPresent());
            case SEEK -> seek(unit, parameter(2), true);
            case RELATIVE_SEEK -> {
                int cylinder = drives.cylinder(unit) + ((parameter(0) & STEP_IN) != 0 ? parameter(2) : -parameter(2));
                seek(unit, Math.max(0, cylinder) & 0xff, cylinder >= 0);
            }
            case SENSE_INTERRUPT_STATUS -> senseInterrupt();
            case SENSE_DRIVE_STATUS -> answer(driveStatus(unit) | (parameter(1) & Status.HEAD));
            case SPECIFY -> {
                settings.stepRateAndHeadUnload = parameter(1);
                settings.headLoadAndNonDma = parameter(2);
            }
            case CONFIGURE -> {
                settings.configuration = parameter(2) & 0x7f;
                settings.precompensationTrack = parameter(3);
            }
            case PERPENDICULAR_MODE -> settings.setPerpendicular(parameter(1));
            case LOCK -> {
                settings.locked = (parameter(0) & LOCK_BIT) != 0;
                answer(settings.locked ? 0x10 : 0);
            }
            case VERSION -> answer(ENHANCED_CONTROLLER);
            case DUMPREG -> dumpRegisters();
            case INVALID -> answer(Status.ST0_INVALID_COMMAND);
        }
    }

    private void seek(int unit, int cylinder, boolean succeeds) {
        drives.seek(unit, cylinder);
        int failure = succeeds ? 0 : Status.ST0_ABNORMAL_TERMINATION | Status.ST0_EQUIPMENT_CHECK;
        state.unsensed[unit] = Status.ST0_SEEK_END | failure | unit;
        interrupt(true);
    }

    private void senseInterrupt() {
        for (int unit = 0; unit < Drives.UNITS; unit++) {
            if (state.unsensed[unit] != 0) {
                answer(state.unsensed[unit], drives.cylinder(unit));
                state.unsensed[unit] = 0;
                return;
            }
        }
        answer(Status.ST0_INVALID_COMMAND);
    }

    private int driveStatus(int unit) {
        Optional<Drive> drive = drives.at(unit);
        return Status.ST3_ALWAYS
                | (drive.filter(Drive::isWriteProtected).isPresent() ? Status.ST3_WRITE_PROTECTED : 0)
                | (drive.isPresent() && drives.cylinder(unit) == 0 ? Status.ST3_TRACK_0 : 0)
                | unit;
    }

    private void dumpRegisters() {
        answer(
                drives.cylinder(0),
                drives.cylinder(1),
                drives.cylinder(2),
                drives.cylinder(3),
                settings.stepRateAndHeadUnload,
                settings.headLoadAndNonDma,
                state.transfer.endOfTrack,
                (settings.locked ? LOCK_BIT : 0) | settings.perpendicular,
                settings.configuration,
                settings.precompensationTrack);
    }

    private int parameter(int index) {
        return Byte.toUnsignedInt(state.command[index]);
    }

    private void answer(int... bytes) {
        state.result = new byte[bytes.length];
        for (int i = 0; i < bytes.length; i++) {
            state.result[i] = (byte) bytes[i];
        }
    }

    private void interrupt(boolean wanted) {
        state.interrupt = wanted;
        irq.set(wanted && settings.isGateOpen());
    }

    private final class Listener implements Transfer.Listener {
        @Override
        public void waitsForFifo() {
            interrupt(true);
        }

        @Override
        public void ended(int... result) {
            answer(result);
            interrupt(false);
            interrupt(true);
        }
    }
}
