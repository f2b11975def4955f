package org.backplane.devices.nvme;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.backplane.api.block.Medium;
import org.backplane.api.device.GuestMemory;
import org.backplane.block.Disk;
import org.backplane.block.GuestData;
import org.backplane.block.Outcome;

/** The NVM command set (NVMe 1.4, section 6). Compare, Verify, Write Uncorrectable and reservations are not offered. */
final class NvmCommands {
    /** ONCS: Dataset Management and Write Zeroes. */
    static final int OPTIONAL_COMMANDS = 1 << 2 | 1 << 3;

    private static final int FLUSH = 0x00;
    private static final int WRITE = 0x01;
    private static final int READ = 0x02;
    private static final int WRITE_ZEROES = 0x08;
    private static final int DATASET_MANAGEMENT = 0x09;

    private static final int FORCE_UNIT_ACCESS = 1 << 30;
    private static final int DEALLOCATE = 1 << 2;
    private static final int RANGE_SIZE = 16;

    /** Blocks that are on the medium, in bytes. */
    private record Range(long offset, long length) {
        static Range of(Medium medium, long firstBlock, long blocks) throws Refusal {
            Status.LBA_OUT_OF_RANGE.unless(firstBlock >= 0 && blocks <= medium.sectors() - firstBlock);
            return new Range(firstBlock * Medium.SECTOR_SIZE, blocks * Medium.SECTOR_SIZE);
        }

        static Range of(Medium medium, Command command) throws Refusal {
            return of(medium, Command.join(command.dword10(), command.dword11()), (command.dword12() & 0xffff) + 1L);
        }
    }

    private final ControllerState state;
    private final GuestMemory memory;
    private final Namespaces namespaces;

    NvmCommands(ControllerState state, GuestMemory memory, Namespaces namespaces) {
        this.state = state;
        this.memory = memory;
        this.namespaces = namespaces;
    }

    void execute(Command command, Consumer<Status> done) throws Refusal {
        if (command.opcode() == FLUSH && command.namespace() == Command.BROADCAST) {
            namespaces.flushAll(flushed -> done.accept(flushed ? Status.SUCCESS : Status.WRITE_FAULT));
            return;
        }
        Disk disk = namespaces.disk(command.namespace());
        Medium medium = namespaces.medium(command.namespace());
        if (medium == null) {
            throw new Refusal(Status.INVALID_FIELD);
        }
        Consumer<Outcome> written = outcome -> done.accept(statusOf(outcome, Status.WRITE_FAULT));
        switch (command.opcode()) {
            case FLUSH -> disk.flush(written);
            case READ -> read(disk, Range.of(medium, command), command, done);
            case WRITE -> {
                Range range = Range.of(medium, command);
                write(disk, range, command, new Prp(memory, command, range.length())::fromGuest, outcome -> {
                    state.health.noteWrite(outcome == Outcome.OK ? range.length() : 0);
                    written.accept(outcome);
                });
            }
            case WRITE_ZEROES -> write(disk, Range.of(medium, command), command, NvmCommands::zeroes, written);
            case DATASET_MANAGEMENT ->
                discard(disk, rangesToDeallocate(medium, command).iterator(), written);
            default -> throw new Refusal(Status.INVALID_OPCODE);
        }
    }

    /** With forced unit access, what is read must be durable first. */
    private void read(Disk disk, Range range, Command command, Consumer<Status> done) throws Refusal {
        Prp data = new Prp(memory, command, range.length());
        Consumer<Outcome> finish = outcome -> {
            state.health.noteRead(outcome == Outcome.OK ? range.length() : 0);
            done.accept(statusOf(outcome, Status.UNRECOVERED_READ_ERROR));
        };
        Runnable read = () -> disk.read(range.offset(), range.length(), data::toGuest, finish);
        if (forcesUnitAccess(command)) {
            disk.flush(ifOk(read, finish));
        } else {
            read.run();
        }
    }

    private void write(Disk disk, Range range, Command command, GuestData data, Consumer<Outcome> done) {
        if (forcesUnitAccess(command) || !state.features.writeCache) {
            disk.writeThrough(range.offset(), range.length(), data, done);
        } else {
            disk.write(range.offset(), range.length(), data, done);
        }
    }

    /** The command's other attributes are hints. */
    private List<Range> rangesToDeallocate(Medium medium, Command command) throws Refusal {
        List<Range> ranges = new ArrayList<>();
        if ((command.dword11() & DEALLOCATE) != 0) {
            ByteBuffer list = ByteBuffer.allocate(((command.dword10() & 0xff) + 1) * RANGE_SIZE)
                    .order(ByteOrder.LITTLE_ENDIAN);
            Status.DATA_TRANSFER_ERROR.unless(
                    new Prp(memory, command, list.capacity()).fromGuest(0, MemorySegment.ofBuffer(list)));
            for (int at = 0; at < list.capacity(); at += RANGE_SIZE) {
                ranges.add(Range.of(medium, list.getLong(at + 8), Integer.toUnsignedLong(list.getInt(at + 4))));
            }
        }
        return ranges;
    }

    private static void discard(Disk disk, Iterator<Range> ranges, Consumer<Outcome> done) {
        if (ranges.hasNext()) {
            Range range = ranges.next();
            disk.discard(range.offset(), range.length(), ifOk(() -> discard(disk, ranges, done), done));
        } else {
            done.accept(Outcome.OK);
        }
    }

    private static Consumer<Outcome> ifOk(Runnable next, Consumer<Outcome> otherwise) {
        return outcome -> {
            if (outcome == Outcome.OK) {
                next.run();
            } else {
                otherwise.accept(outcome);
            }
        };
    }

    private static boolean zeroes(long unusedPosition, MemorySegment piece) {
        piece.fill((byte) 0);
        return true;
    }

    private static boolean forcesUnitAccess(Command command) {
        return (command.dword12() & FORCE_UNIT_ACCESS) != 0;
    }

    private static Status statusOf(Outcome outcome, Status mediaError) {
        return switch (outcome) {
            case OK -> Status.SUCCESS;
            case NO_MEDIUM -> Status.INVALID_NAMESPACE;
            case OUT_OF_RANGE -> Status.LBA_OUT_OF_RANGE;
            case READ_ONLY -> Status.NAMESPACE_IS_WRITE_PROTECTED;
            case IO_ERROR -> mediaError;
            case BAD_BUFFER -> Status.DATA_TRANSFER_ERROR;
        };
    }
}
