package org.backplane.devices.ata.drive;

import java.util.Arrays;
import java.util.Set;
import org.backplane.api.block.Medium;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.state.State;
import org.backplane.devices.ata.drive.Transfer.Protocol;
import org.backplane.devices.ata.drive.Transfer.Work;
import org.jspecify.annotations.Nullable;

/**
 * An ATAPI drive that reads data CDs and DVDs, as in ATA8-ACS and MMC-5. It is there with or without a medium. Audio,
 * raw sectors, recording, MODE SELECT and overlapped commands are not modelled.
 */
final class CdRom extends Drive {
    private static final int SIGNATURE = 0xeb14;
    private static final int FEATURE_DMA = 0x01;
    private static final int MAX_BYTE_COUNT = 0xfffe;
    private static final int READ_CD_USER_DATA = 0x10;
    private static final int SECTOR_TYPE_ANY = 0;
    private static final int SECTOR_TYPE_MODE_1 = 2;

    /** These leave a unit attention for the next command. */
    private static final Set<Integer> PASS_UNIT_ATTENTION = Set.of(
            Packet.INQUIRY, Packet.REQUEST_SENSE, Packet.GET_CONFIGURATION, Packet.GET_EVENT_STATUS_NOTIFICATION);

    static final class Mechanism implements State {
        final TransferMode mode = new TransferMode();
        final Tray tray = new Tray();
        Sense sense = Sense.NO_SENSE;
        int failedBlock;
    }

    private final Mechanism state = new Mechanism();
    private final Tray tray = state.tray;

    CdRom(DeviceContext context, int lun, Cable cable) {
        super(context, lun, cable);
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public boolean isPresent() {
        return true;
    }

    @Override
    public boolean awaitsPacket(TaskFile registers) {
        return registers.command == Opcode.PACKET;
    }

    @Override
    public Transfer begin(TaskFile registers, byte[] packet) {
        return switch (registers.command) {
            case Opcode.PACKET -> beginPacket(registers, new Packet(packet));
            case Opcode.IDENTIFY_PACKET_DEVICE -> Transfer.reply(Identity.ofCdRom(serial, cable, state.mode));
            case Opcode.IDENTIFY_DEVICE, Opcode.READ_SECTORS -> {
                // This is how a host that takes it for a disk finds out.
                sign(registers);
                yield Transfer.aborted();
            }
            default -> beginCommon(registers, state.mode);
        };
    }

    @Override
    public void finish(Transfer transfer, Result result, TaskFile registers) {
        if (!transfer.packet) {
            registers.end(result.isOk() ? transfer.error : TaskFile.ABRT);
            return;
        }
        registers.count = TaskFile.REASON_COMMAND | TaskFile.REASON_TO_HOST;
        if (result.isOk()) {
            registers.end(transfer.error);
            return;
        }
        state.failedBlock = (int) ((transfer.offset + result.position()) / Disc.BLOCK_BYTES);
        state.sense = switch (result.outcome()) {
            case IO_ERROR -> Sense.UNRECOVERED_READ_ERROR;
            case OUT_OF_RANGE -> Sense.LOGICAL_BLOCK_ADDRESS_OUT_OF_RANGE;
            case NO_MEDIUM -> Sense.MEDIUM_NOT_PRESENT;
            case OK, READ_ONLY, BAD_BUFFER -> Sense.ABORTED_COMMAND;
        };
        registers.end(state.sense.errorRegister());
    }

    @Override
    void sign(TaskFile registers) {
        registers.sign(SIGNATURE, 0);
    }

    @Override
    void mediumChanged() {
        tray.discChanged(hasDisc());
    }

    @Override
    boolean hasStrangeMedium() {
        return tray.unitAttention;
    }

    private Transfer beginPacket(TaskFile registers, Packet packet) {
        Transfer transfer;
        try {
            transfer = execute(packet);
            state.sense = Sense.NO_SENSE;
        } catch (CheckCondition refusal) {
            state.sense = refusal.sense();
            transfer = Transfer.refused(state.sense.errorRegister());
        }
        transfer.packet = true;
        int limit = registers.cylinder() & MAX_BYTE_COUNT;
        return transfer.by((registers.features & FEATURE_DMA) != 0 ? Protocol.DMA : Protocol.PIO)
                .inBlocksOf(limit == 0 ? MAX_BYTE_COUNT : limit);
    }

    private Transfer execute(Packet packet) throws CheckCondition {
        if (tray.unitAttention && !PASS_UNIT_ATTENTION.contains(packet.opcode())) {
            tray.unitAttention = false;
            throw new CheckCondition(Sense.MEDIUM_MAY_HAVE_CHANGED);
        }
        return switch (packet.opcode()) {
            case Packet.READ_10 -> read(packet.int32(2), packet.int16(7));
            case Packet.READ_12 -> read(packet.int32(2), packet.int32(6));
            case Packet.READ_CD -> readCd(packet);
            case Packet.SEEK_10 -> read(packet.int32(2), 0);
            case Packet.TEST_UNIT_READY -> read(0, 0);
            case Packet.START_STOP_UNIT -> startOrStop(packet);
            case Packet.PREVENT_ALLOW_MEDIUM_REMOVAL -> preventOrAllow(packet);
            case Packet.SET_CD_SPEED -> Transfer.none();
            default -> {
                byte[] reply = answer(packet);
                yield Transfer.reply(Arrays.copyOf(reply, Math.min(reply.length, packet.allocationLength())));
            }
        };
    }

    private byte[] answer(Packet packet) throws CheckCondition {
        Reply reply = switch (packet.opcode()) {
            case Packet.REQUEST_SENSE -> takeSense();
            case Packet.INQUIRY -> Capabilities.inquiry(packet);
            case Packet.GET_CONFIGURATION -> Capabilities.configuration(packet, tray.open ? null : discOnTray());
            case Packet.MODE_SENSE_6, Packet.MODE_SENSE_10 -> Capabilities.modePages(packet, tray);
            case Packet.GET_EVENT_STATUS_NOTIFICATION -> tray.takeEvent(packet, hasDisc());
            case Packet.MECHANISM_STATUS -> tray.mechanismStatus();
            case Packet.READ_CAPACITY -> disc().capacity();
            case Packet.READ_TOC -> disc().tableOfContents(packet);
            case Packet.READ_SUB_CHANNEL -> disc().subChannel(packet);
            case Packet.READ_DISC_INFORMATION -> disc().discInformation(packet);
            case Packet.READ_TRACK_INFORMATION -> disc().trackInformation(packet);
            case Packet.READ_DISC_STRUCTURE -> disc().structure(packet);
            default -> throw new CheckCondition(Sense.INVALID_COMMAND_OPERATION_CODE);
        };
        return reply.toArray();
    }

    private Transfer read(long first, long blocks) throws CheckCondition {
        if (first + Math.max(blocks, 1) > disc().blocks()) {
            throw new CheckCondition(Sense.LOGICAL_BLOCK_ADDRESS_OUT_OF_RANGE);
        }
        return blocks == 0
                ? Transfer.none()
                : Transfer.of(Work.READ, first * Disc.BLOCK_BYTES, blocks * Disc.BLOCK_BYTES);
    }

    private Transfer readCd(Packet packet) throws CheckCondition {
        int sectorType = (packet.int8(1) >>> 2) & 0x07;
        int fields = packet.int8(9);
        if (sectorType != SECTOR_TYPE_ANY && sectorType != SECTOR_TYPE_MODE_1) {
            throw new CheckCondition(Sense.ILLEGAL_MODE_FOR_THIS_TRACK);
        }
        if ((fields & ~READ_CD_USER_DATA) != 0 || packet.int8(10) != 0) {
            throw CheckCondition.invalidField();
        }
        return read(packet.int32(2), fields == 0 ? 0 : packet.int32(5) & 0xff_ffff);
    }

    private Transfer startOrStop(Packet packet) throws CheckCondition {
        boolean setsPowerCondition = packet.int8(4) >>> 4 != 0;
        boolean movesTray = packet.bit(4, 1) && !setsPowerCondition;
        if (movesTray && packet.bit(4, 0)) {
            tray.load(hasDisc());
        } else if (movesTray) {
            tray.eject(hasDisc());
        }
        return Transfer.none();
    }

    /** The persistent kind concerns only an eject button, which this drive lacks. */
    private Transfer preventOrAllow(Packet packet) {
        if (!packet.bit(4, 1)) {
            tray.locked = packet.bit(4, 0);
        }
        return Transfer.none();
    }

    private Reply takeSense() {
        if (state.sense == Sense.NO_SENSE && tray.unitAttention) {
            tray.unitAttention = false;
            state.sense = Sense.MEDIUM_MAY_HAVE_CHANGED;
        }
        return state.sense.data(state.failedBlock);
    }

    private Disc disc() throws CheckCondition {
        Disc disc = discOnTray();
        if (tray.open || disc == null) {
            throw new CheckCondition(tray.open ? Sense.MEDIUM_NOT_PRESENT_TRAY_OPEN : Sense.MEDIUM_NOT_PRESENT);
        }
        return disc;
    }

    private boolean hasDisc() {
        return discOnTray() != null;
    }

    private @Nullable Disc discOnTray() {
        Medium medium = disk.medium();
        return medium == null || medium.size() < Disc.BLOCK_BYTES ? null : new Disc(medium.size() / Disc.BLOCK_BYTES);
    }
}
