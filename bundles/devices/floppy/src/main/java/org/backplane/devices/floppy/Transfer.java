package org.backplane.devices.floppy;

import java.lang.foreign.MemorySegment;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntUnaryOperator;
import java.util.function.ObjLongConsumer;
import org.backplane.api.block.Medium;
import org.backplane.api.device.DmaChannel;
import org.backplane.api.state.State;
import org.backplane.block.Disk;
import org.backplane.block.Outcome;

/**
 * The execution phase of the commands that work on sectors, one sector at a time. A sector is found by the cylinder in
 * the command wherever the head is, so a 40-track diskette works with or without double steps. A track also ends at its
 * last sector, since BIOSes name an end beyond it. No guest can flush a floppy, so each command does that for its writes.
 */
final class Transfer {
    private static final int MULTI_TRACK = 0x80;
    private static final int MFM = 0x40;
    private static final int ENABLE_COUNT = 0x80;
    private static final int SIZE_CODE_512 = 2;
    private static final int ID_BYTES = 4;

    /** The controller's side. */
    interface Listener {
        void waitsForFifo();

        void ended(int... result);
    }

    enum Stage {
        IDLE,
        /** The sector is being read from the image. */
        LOAD,
        /** The sector, or for formatting its id, is on its way to or from the guest. */
        EXCHANGE,
        STORE,
        FLUSH
    }

    static final class Progress implements State {
        Stage stage = Stage.IDLE;
        Opcode opcode = Opcode.INVALID;
        int unit;
        int selectedHead;
        boolean multiTrack;
        boolean mfm;
        boolean sought;
        int endOfTrack;

        // The sector's id: C, H, R and N.
        int cylinder;
        int head;
        int sector;
        int sizeCode;

        /** For a command that counts its sectors itself, and otherwise zero. */
        int sectorsLeft;

        byte filler;
        final byte[] data = new byte[Medium.SECTOR_SIZE];
        int exchanged;
        boolean terminalCount;
        boolean written;

        /** ST1. */
        int errors;

        @Override
        public void validate() {
            if (stage == null || opcode == null) {
                throw new IllegalArgumentException("the stage or the command is missing");
            }
            State.requireRange("unit", unit, 0, Drives.UNITS - 1);
            State.requireRange("selectedHead", selectedHead, 0, 1);
            State.requireRange("a byte of the command", cylinder | head | sector | sizeCode | endOfTrack, 0, 0xff);
            State.requireRange("sectorsLeft", sectorsLeft, 0, 0x100);
            State.requireRange("exchanged", exchanged, 0, length() - (stage == Stage.EXCHANGE ? 1 : 0));
        }

        /** Of what is exchanged for each sector. */
        int length() {
            return opcode == Opcode.FORMAT_TRACK ? ID_BYTES : data.length;
        }
    }

    private final Progress state;
    private final Settings settings;
    private final Drives drives;
    private final DmaChannel dma;
    private final Listener listener;
    private final MemorySegment data;

    Transfer(Progress state, Settings settings, Drives drives, DmaChannel dma, Listener listener) {
        this.state = state;
        this.settings = settings;
        this.drives = drives;
        this.dma = dma;
        this.listener = listener;
        data = MemorySegment.ofArray(state.data);
    }

    /** Takes the command's bytes by their indexes. */
    void start(Opcode opcode, IntUnaryOperator command) {
        state.opcode = opcode;
        state.multiTrack = (command.applyAsInt(0) & MULTI_TRACK) != 0;
        state.mfm = (command.applyAsInt(0) & MFM) != 0;
        state.unit = command.applyAsInt(1) & Status.UNIT;
        state.selectedHead = (command.applyAsInt(1) & Status.HEAD) != 0 ? 1 : 0;
        state.exchanged = 0;
        state.sectorsLeft = 0;
        state.errors = 0;
        state.sought = false;
        state.terminalCount = false;
        state.written = false;
        switch (opcode) {
            case READ_ID -> readId();
            case FORMAT_TRACK -> startFormatting(command);
            default -> startAtSector(command);
        }
    }

    /** Gives the disk again what it was doing when the state was taken. */
    void restart() {
        switch (state.stage) {
            case LOAD -> load();
            case STORE -> store();
            case FLUSH -> flush();
            case IDLE, EXCHANGE -> {}
        }
    }

    void abandon() {
        drives.forEachDisk(Disk::abandonAll);
        state.stage = Stage.IDLE;
    }

    /** What was meant for one diskette must not go on with the next. */
    void disketteChanged(int unit) {
        if (isRunning() && unit == state.unit) {
            abandon();
            state.errors |= Status.ST1_MISSING_ADDRESS_MARK;
            report();
        }
    }

    boolean isRunning() {
        return state.stage != Stage.IDLE;
    }

    boolean isWriting() {
        return state.opcode == Opcode.WRITE_DATA || state.opcode == Opcode.FORMAT_TRACK;
    }

    boolean waitsForFifo() {
        return state.stage == Stage.EXCHANGE && !settings.usesDma();
    }

    byte readByte() {
        byte value = state.data[state.exchanged];
        exchanged(1, false);
        return value;
    }

    void writeByte(byte value) {
        state.data[state.exchanged] = value;
        exchanged(1, false);
    }

    /** Does nothing unless data is due and the way is open. */
    void exchangeByDma() {
        if (state.stage == Stage.EXCHANGE && settings.usesDma() && settings.isGateOpen()) {
            MemorySegment rest = data.asSlice(state.exchanged, state.length() - state.exchanged);
            DmaChannel.Burst burst = isWriting() ? dma.fromMemory(rest) : dma.toMemory(rest);
            exchanged(burst.bytes(), burst.terminalCount());
        }
    }

    /** Each call finds the next sector, as on a diskette that turns. */
    private void readId() {
        state.cylinder = drives.cylinder(state.unit);
        state.head = state.selectedHead;
        state.sizeCode = SIZE_CODE_512;
        track().ifPresentOrElse(
                        format -> {
                            state.sector = state.sector % format.sectors + 1;
                            end(0);
                        },
                        () -> end(Status.ST1_MISSING_ADDRESS_MARK));
    }

    private void startFormatting(IntUnaryOperator command) {
        state.endOfTrack = command.applyAsInt(3);
        state.sectorsLeft = count(state.endOfTrack);
        state.filler = (byte) command.applyAsInt(5);
        beginSector();
    }

    private void startAtSector(IntUnaryOperator command) {
        state.cylinder = command.applyAsInt(2);
        state.head = command.applyAsInt(3);
        state.sector = state.opcode == Opcode.READ_TRACK ? 1 : command.applyAsInt(4);
        state.sizeCode = command.applyAsInt(5);
        state.endOfTrack = command.applyAsInt(6);
        if (state.opcode == Opcode.VERIFY && (command.applyAsInt(1) & ENABLE_COUNT) != 0) {
            state.sectorsLeft = count(command.applyAsInt(8));
        }
        if (settings.impliesSeeks()) {
            state.sought = true;
            drives.seek(state.unit, state.cylinder);
        }
        beginSector();
    }

    private void beginSector() {
        if (!isWriting()) {
            load();
        } else if (drives.at(state.unit).filter(Drive::isWriteProtected).isPresent()) {
            end(Status.ST1_NOT_WRITABLE);
        } else if (state.opcode == Opcode.FORMAT_TRACK) {
            beginExchange();
        } else {
            findSector((_, _) -> beginExchange());
        }
    }

    private void load() {
        state.stage = Stage.LOAD;
        findSector((drive, offset) -> {
            if (drive.holds(offset)) {
                drive.disk().read(offset, data.byteSize(), (_, piece) -> copy(piece, data), then(this::loaded));
            } else {
                data.fill((byte) 0);
                loaded();
            }
        });
    }

    private void loaded() {
        if (state.opcode == Opcode.VERIFY) {
            endSector();
        } else {
            beginExchange();
        }
    }

    private void beginExchange() {
        state.stage = Stage.EXCHANGE;
        state.exchanged = 0;
        if (settings.usesDma()) {
            exchangeByDma();
        } else {
            listener.waitsForFifo();
        }
    }

    /** A sector that the terminal count cuts short is written with zeros at its end. */
    private void exchanged(int bytes, boolean terminalCount) {
        state.exchanged += bytes;
        state.terminalCount = terminalCount;
        if (state.exchanged < state.length() && !terminalCount) {
            if (waitsForFifo()) {
                listener.waitsForFifo();
            }
        } else if (isWriting()) {
            data.asSlice(state.exchanged).fill((byte) 0);
            if (state.opcode == Opcode.FORMAT_TRACK) {
                takeId();
            }
            store();
        } else {
            endSector();
        }
    }

    private void takeId() {
        state.cylinder = Byte.toUnsignedInt(state.data[0]);
        state.head = Byte.toUnsignedInt(state.data[1]);
        state.sector = Byte.toUnsignedInt(state.data[2]);
        state.sizeCode = Byte.toUnsignedInt(state.data[3]);
        data.fill(state.filler);
    }

    private void store() {
        state.stage = Stage.STORE;
        findSector((drive, offset) -> {
            state.written = true;
            drive.disk().write(offset, data.byteSize(), (_, piece) -> copy(data, piece), then(this::endSector));
        });
    }

    /** After a normal end, the id is that of the sector that would have come next. */
    private void endSector() {
        boolean done = state.terminalCount || (state.sectorsLeft > 0 && --state.sectorsLeft == 0);
        if (state.opcode != Opcode.FORMAT_TRACK) {
            int lastSector = track().map(format -> format.sectors).orElse(0);
            if (state.sector != state.endOfTrack && state.sector < lastSector) {
                state.sector++;
            } else if (state.multiTrack && state.selectedHead == 0) {
                state.head = 1;
                state.selectedHead = done ? 0 : 1;
                state.sector = 1;
            } else if (done || (state.opcode == Opcode.VERIFY && state.sectorsLeft == 0)) {
                done = true;
                state.cylinder = (state.cylinder + 1) & 0xff;
                state.head = state.multiTrack ? 0 : state.head;
                state.sector = 1;
            } else {
                end(Status.ST1_END_OF_CYLINDER);
                return;
            }
        }
        if (done) {
            end(0);
        } else {
            beginSector();
        }
    }

    private void end(int errors) {
        state.errors |= errors;
        if (state.written) {
            flush();
        } else {
            report();
        }
    }

    private void flush() {
        state.stage = Stage.FLUSH;
        state.written = false;
        drives.at(state.unit).ifPresentOrElse(drive -> drive.disk().flush(then(this::report)), this::report);
    }

    private void report() {
        state.stage = Stage.IDLE;
        listener.ended(
                (state.errors != 0 ? Status.ST0_ABNORMAL_TERMINATION : 0)
                        | (state.sought ? Status.ST0_SEEK_END : 0)
                        | state.selectedHead * Status.HEAD
                        | state.unit,
                state.errors,
                (state.errors & Status.ST1_DATA_ERROR) != 0 ? Status.ST2_DATA_ERROR_IN_DATA_FIELD : 0,
                state.cylinder,
                state.head,
                state.sector,
                state.sizeCode);
    }

    /** Goes on with the sector's drive and its offset in the image, or else ends the command. */
    private void findSector(ObjLongConsumer<Drive> found) {
        Format format = track().orElse(null);
        if (format == null) {
            end(Status.ST1_MISSING_ADDRESS_MARK);
        } else if (state.sizeCode != SIZE_CODE_512
                || state.head != state.selectedHead
                || !format.has(state.cylinder, state.head, state.sector)) {
            end(Status.ST1_NO_DATA);
        } else {
            found.accept(
                    drives.at(state.unit).orElseThrow(), format.offsetOf(state.cylinder, state.head, state.sector));
        }
    }

    /** The diskette's format, if the selected head can make out anything on it. */
    private Optional<Format> track() {
        return drives.at(state.unit)
                .flatMap(Drive::format)
                .filter(format -> state.mfm
                        && format.density == Format.Density.atDataRate(settings.dataRate)
                        && state.selectedHead < format.heads);
    }

    private Consumer<Outcome> then(Runnable next) {
        return outcome -> {
            switch (outcome) {
                case OK -> next.run();
                case NO_MEDIUM -> end(Status.ST1_MISSING_ADDRESS_MARK);
                case OUT_OF_RANGE -> end(Status.ST1_NO_DATA);
                case READ_ONLY -> end(Status.ST1_NOT_WRITABLE);
                case IO_ERROR, BAD_BUFFER -> end(Status.ST1_DATA_ERROR);
            }
        };
    }

    private static boolean copy(MemorySegment from, MemorySegment to) {
        to.copyFrom(from);
        return true;
    }

    private static int count(int sectors) {
        return sectors == 0 ? 0x100 : sectors;
    }
}
