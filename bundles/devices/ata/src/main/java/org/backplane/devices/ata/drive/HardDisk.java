package org.backplane.devices.ata.drive;

import org.backplane.api.block.Medium;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;
import org.backplane.devices.ata.drive.Transfer.Protocol;
import org.backplane.devices.ata.drive.Transfer.Work;

/**
 * A disk as in ATA8-ACS, with TRIM from ACS-2, and native command queuing if its cable is serial. It is there while its
 * chain has a medium. SMART, security, the host protected area and queued TRIM are not modelled.
 */
final class HardDisk extends Drive {
    static final int MAX_MULTIPLE = 16;

    private static final int SIGNATURE = 0x0000;
    private static final int ENABLE_WRITE_CACHE = 0x02;
    private static final int DISABLE_WRITE_CACHE = 0x82;
    private static final int FEATURE_TRIM = 0x01;
    private static final int DEVICE_FUA = 0x80;

    static final class Settings implements State {
        final TransferMode mode = new TransferMode();
        final Logs logs = new Logs();
        Geometry geometry = Geometry.DEFAULT;
        boolean writeCache = true;

        /** The sectors in a block of READ MULTIPLE and WRITE MULTIPLE, which zero turns off. */
        int multiple = MAX_MULTIPLE;

        /** Part of the serial number, by which a guest tells a disk from the one that was there before. */
        @SurvivesReset
        int exchanges;

        /** The guest has not asked who this disk is, so what it sends was meant for the one before. */
        boolean stranger;

        @Override
        public void validate() {
            State.requireRange("multiple", multiple, 0, MAX_MULTIPLE);
        }
    }

    private final Settings settings = new Settings();
    private final Runnable onPlug;

    HardDisk(DeviceContext context, int lun, Cable cable, Runnable onPlug) {
        super(context, lun, cable);
        this.onPlug = onPlug;
    }

    @Override
    public State state() {
        return settings;
    }

    @Override
    public boolean isPresent() {
        return disk.medium() != null;
    }

    @Override
    public boolean awaitsPacket(TaskFile registers) {
        return false;
    }

    @Override
    public Transfer begin(TaskFile registers, byte[] packet) {
        Addressing old = Addressing.chosenBy(registers);
        Addressing ext = Addressing.LBA48;
        Work write = settings.writeCache ? Work.WRITE : Work.WRITE_THROUGH;
        return switch (registers.command) {
            case Opcode.READ_SECTORS, Opcode.READ_SECTORS_NO_RETRY -> access(Work.READ, old, registers);
            case Opcode.READ_SECTORS_EXT -> access(Work.READ, ext, registers);
            case Opcode.READ_MULTIPLE -> multiple(Work.READ, old, registers);
            case Opcode.READ_MULTIPLE_EXT -> multiple(Work.READ, ext, registers);
            case Opcode.READ_DMA, Opcode.READ_DMA_NO_RETRY ->
                access(Work.READ, old, registers).by(Protocol.DMA);
            case Opcode.READ_DMA_EXT -> access(Work.READ, ext, registers).by(Protocol.DMA);
            case Opcode.READ_FPDMA_QUEUED -> queued(Work.READ, registers);
            case Opcode.READ_VERIFY_SECTORS, Opcode.READ_VERIFY_SECTORS_NO_RETRY -> access(Work.VERIFY, old, registers);
            case Opcode.READ_VERIFY_SECTORS_EXT -> access(Work.VERIFY, ext, registers);
            case Opcode.WRITE_SECTORS, Opcode.WRITE_SECTORS_NO_RETRY -> access(write, old, registers);
            case Opcode.WRITE_SECTORS_EXT -> access(write, ext, registers);
            case Opcode.WRITE_MULTIPLE -> multiple(write, old, registers);
            case Opcode.WRITE_MULTIPLE_EXT -> multiple(write, ext, registers);
            case Opcode.WRITE_MULTIPLE_FUA_EXT -> multiple(Work.WRITE_THROUGH, ext, registers);
            case Opcode.WRITE_DMA, Opcode.WRITE_DMA_NO_RETRY ->
                access(write, old, registers).by(Protocol.DMA);
            case Opcode.WRITE_DMA_EXT -> access(write, ext, registers).by(Protocol.DMA);
            case Opcode.WRITE_DMA_FUA_EXT ->
                access(Work.WRITE_THROUGH, ext, registers).by(Protocol.DMA);
            case Opcode.WRITE_FPDMA_QUEUED ->
                queued((registers.device & DEVICE_FUA) != 0 ? Work.WRITE_THROUGH : write, registers);
            case Opcode.DATA_SET_MANAGEMENT -> trim(registers);
            case Opcode.FLUSH_CACHE, Opcode.FLUSH_CACHE_EXT, Opcode.STANDBY, Opcode.STANDBY_IMMEDIATE, Opcode.SLEEP ->
                Transfer.flush();
            case Opcode.RECALIBRATE, Opcode.SEEK -> Transfer.none();
            case Opcode.IDENTIFY_DEVICE -> identify();
            case Opcode.READ_LOG_EXT -> settings.logs.read(registers);
            case Opcode.SET_MULTIPLE_MODE -> setMultiple(registers.count & 0xff);
            case Opcode.INITIALIZE_DEVICE_PARAMETERS -> setGeometry(registers);
            case Opcode.SET_FEATURES -> setFeatures(registers);
            default -> beginCommon(registers, settings.mode);
        };
    }

    @Override
    public void finish(Transfer transfer, Result result, TaskFile registers) {
        boolean hasSectors = transfer.work != Work.FLUSH && transfer.work != Work.TRIM;
        registers.end(
                switch (result.outcome()) {
                    case OK -> transfer.error;
                    case IO_ERROR -> hasSectors ? TaskFile.UNC : TaskFile.ABRT;
                    case OUT_OF_RANGE -> TaskFile.IDNF;
                    case NO_MEDIUM, READ_ONLY, BAD_BUFFER -> TaskFile.ABRT;
                });
        if (registers.error == TaskFile.UNC) {
            long failed = (transfer.offset + result.position()) / Medium.SECTOR_SIZE;
            transfer.addressing.write(registers, settings.geometry, failed);
        }
        if (registers.hasFailed() && transfer.protocol == Protocol.QUEUED) {
            settings.logs.noteQueueError(registers);
        }
    }

    @Override
    void sign(TaskFile registers) {
        registers.sign(SIGNATURE, TaskFile.READY);
    }

    @Override
    void mediumChanged() {
        if (isPresent()) {
            settings.exchanges++;
            settings.stranger = true;
            settings.writeCache = true;
            settings.geometry = Geometry.DEFAULT;
        }
        onPlug.run();
    }

    @Override
    boolean hasStrangeMedium() {
        return settings.stranger;
    }

    private Transfer access(Work work, Addressing addressing, TaskFile registers) {
        return access(work, addressing, addressing.read(registers, settings.geometry), registers.count);
    }

    private Transfer access(Work work, Addressing addressing, long lba, int count) {
        Medium medium = disk.medium();
        boolean writes = work == Work.WRITE || work == Work.WRITE_THROUGH;
        if (medium == null || settings.stranger || (writes && medium.readOnly())) {
            return Transfer.aborted();
        }
        long offset = lba * Medium.SECTOR_SIZE;
        long length = (long) addressing.sectors(count) * Medium.SECTOR_SIZE;
        if (!medium.contains(offset, length)) {
            return Transfer.refused(TaskFile.IDNF);
        }
        Transfer transfer = Transfer.of(work, offset, length);
        transfer.addressing = addressing;
        return transfer;
    }

    private Transfer multiple(Work work, Addressing addressing, TaskFile registers) {
        return settings.multiple == 0
                ? Transfer.aborted()
                : access(work, addressing, registers).inBlocksOf(settings.multiple * Medium.SECTOR_SIZE);
    }

    /** The count register has the tag, so the count is in the features. */
    private Transfer queued(Work work, TaskFile registers) {
        return cable == Cable.SERIAL
                ? access(work, Addressing.LBA48, registers.lba, registers.features)
                        .by(Protocol.QUEUED)
                : Transfer.aborted();
    }

    private Transfer trim(TaskFile registers) {
        int blocks = registers.count;
        if ((registers.features & FEATURE_TRIM) == 0 || blocks < 1 || blocks > Trim.MAX_BLOCKS || settings.stranger) {
            return Transfer.aborted();
        }
        return Transfer.of(Work.TRIM, 0, (long) blocks * Medium.SECTOR_SIZE).by(Protocol.DMA);
    }

    private Transfer identify() {
        Medium medium = disk.medium();
        if (medium == null) {
            return Transfer.aborted();
        }
        settings.stranger = false;
        String number = settings.exchanges == 0 ? serial : serial + "." + settings.exchanges;
        return Transfer.reply(Identity.ofDisk(number, cable, medium.sectors(), settings));
    }

    private Transfer setMultiple(int sectors) {
        if (sectors > MAX_MULTIPLE || Integer.bitCount(sectors) > 1) {
            return Transfer.aborted();
        }
        settings.multiple = sectors;
        return Transfer.none();
    }

    private Transfer setGeometry(TaskFile registers) {
        int sectorsPerTrack = registers.count & 0xff;
        if (sectorsPerTrack == 0) {
            return Transfer.aborted();
        }
        settings.geometry = new Geometry(Addressing.head(registers) + 1, sectorsPerTrack);
        return Transfer.none();
    }

    private Transfer setFeatures(TaskFile registers) {
        int feature = registers.features & 0xff;
        if (feature != ENABLE_WRITE_CACHE && feature != DISABLE_WRITE_CACHE) {
            return beginCommon(registers, settings.mode);
        }
        settings.writeCache = feature == ENABLE_WRITE_CACHE;
        return settings.writeCache ? Transfer.none() : Transfer.flush();
    }
}
