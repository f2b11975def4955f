package org.backplane.devices.e1000;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.device.Registers;
import org.backplane.api.network.Frame;
import org.backplane.api.state.State;
import org.backplane.network.Cable;
import org.backplane.network.Offloads;

/** Stores arriving frames in the buffers of the receive ring. While one waits for buffers, it refuses the next. */
final class Receiver {
    private static final int RCTL_EN = 1 << 1;
    private static final int RCTL_LPE = 1 << 5;
    private static final int RCTL_RDMTS_SHIFT = 8;
    private static final int RCTL_BSIZE_SHIFT = 16;
    private static final int RCTL_BSEX = 1 << 25;
    private static final int RCTL_SECRC = 1 << 26;

    private static final int STATUS_EOP = 1 << 1;
    private static final int STATUS_VP = 1 << 3;
    private static final int STATUS_PIF = 1 << 7;

    private static final int MAX_SIZE = 1522;
    private static final int MAX_LONG_SIZE = 16384;

    /** What goes into the buffers, and into the last of their descriptors. */
    record Packet(
            @SuppressWarnings("ArrayRecordComponent") byte[] bytes, int checksum, int status, int errors, int tag) {}

    static final class Unit implements State {
        final Ring ring = new Ring();
        int control;
        int checksumControl;
        int smallPacketSize;

        /** What is left of the last frame that was taken from the chain. */
        final List<Packet> arriving = new ArrayList<>();

        /** How much of the first of these the guest has already. */
        int stored;

        @Override
        public void validate() {
            State.requireRange(
                    "stored",
                    stored,
                    0,
                    arriving.isEmpty() ? 0 : arriving.getFirst().bytes().length);
        }
    }

    private final DeviceContext context;
    private final E1000.Chip chip;
    private final Unit unit;
    private final GuestMemory memory;
    private final Interrupts interrupts;
    private final Cable cable;

    Receiver(DeviceContext context, E1000.Chip chip, GuestMemory memory, Interrupts interrupts, Cable cable) {
        this.context = context;
        this.chip = chip;
        this.unit = chip.receive;
        this.memory = memory;
        this.interrupts = interrupts;
        this.cable = cable;
    }

    void declare(Registers registers) {
        registers
                .readWrite(0x0100, "RCTL", () -> unit.control, value -> writeControl((int) value))
                .readWrite(
                        0x2c00,
                        "RSRPD",
                        () -> unit.smallPacketSize,
                        value -> unit.smallPacketSize = (int) value & 0xfff)
                .readWrite(
                        0x5000,
                        "RXCSUM",
                        () -> unit.checksumControl,
                        value -> unit.checksumControl = (int) value & 0x7ff);
        unit.ring.declare(registers, 0x2800, "RD", this::deliver);
    }

    void reset() {
        unit.ring.reset();
        unit.checksumControl = 0;
        unit.smallPacketSize = 0;
        writeControl(0);
    }

    boolean receive(Frame frame) {
        if (!controls(RCTL_EN) || !chip.phy.isLinkUp()) {
            return true;
        }
        if (!unit.arriving.isEmpty()) {
            return false;
        }
        ReceiveFilter.Match match = chip.filter.match(frame, unit.control, chip.vlans);
        for (Frame piece : Offloads.finish(frame)) {
            admit(piece, match);
        }
        if (unit.ring.available() == 0 && !unit.arriving.isEmpty()) {
            chip.statistics.count(Statistics.Name.RNBC);
        }
        deliver();
        return true;
    }

    /** There is no chain to hold back here, so a frame that finds no room is missed. */
    void loopBack(Frame frame) {
        if (!receive(frame)) {
            chip.statistics.count(Statistics.Name.MPC);
        }
    }

    private void writeControl(int value) {
        unit.control = value;
        if (!controls(RCTL_EN)) {
            unit.arriving.clear();
            unit.stored = 0;
            cable.hasRoom();
        }
    }

    private void admit(Frame frame, ReceiveFilter.Match match) {
        int size = Wire.sizeOf(frame.length());
        chip.statistics.seen(size);
        if (match == ReceiveFilter.Match.NONE) {
            return;
        }
        if (size > (controls(RCTL_LPE) ? MAX_LONG_SIZE : MAX_SIZE)) {
            chip.statistics.count(Statistics.Name.ROC);
            return;
        }
        chip.statistics.received(frame.destination(), size);
        unit.arriving.add(packetOf(Wire.padded(frame.bytes()), match == ReceiveFilter.Match.INEXACT ? STATUS_PIF : 0));
    }

    private Packet packetOf(byte[] frame, int status) {
        boolean strips = chip.vlans.enabled && chip.vlans.isTagged(frame);
        byte[] bytes = strips ? Vlans.withoutTag(frame) : frame;
        ReceiveChecksums checksums = ReceiveChecksums.of(bytes, unit.checksumControl, chip.vlans);
        return new Packet(
                controls(RCTL_SECRC) ? bytes : Wire.withCrc(bytes),
                checksums.packetChecksum(),
                status | checksums.status() | (strips ? STATUS_VP : 0),
                checksums.errors(),
                strips ? Vlans.tagOf(frame) : 0);
    }

    private void deliver() {
        Ring ring = unit.ring;
        int threshold = ring.size() >> (1 + ((unit.control >> RCTL_RDMTS_SHIFT) & 3));
        int causes = 0;
        while (!unit.arriving.isEmpty()) {
            Descriptor descriptor = ring.peek(memory);
            if (descriptor == null) {
                if (ring.isAstray() || ring.available() > 0) {
                    context.guestError("the receive ring is out of reach, or RDH or RDT is outside it");
                }
                break;
            }
            causes |= fill(descriptor.buffer());
            ring.advance();
            causes |= ring.available() <= threshold ? Interrupts.RXDMT0 : 0;
        }
        if (causes != 0) {
            interrupts.raise(causes);
        }
        if (unit.arriving.isEmpty()) {
            cable.hasRoom();
        }
    }

    /** Uses the descriptor at the head, and returns the causes of interrupts that this gives. One with no buffer is padding. */
    private int fill(long buffer) {
        Packet packet = unit.arriving.getFirst();
        int size = packet.bytes().length;
        int length = buffer == 0 ? 0 : Math.min(bufferSize(), size - unit.stored);
        if (!memory.write(buffer, packet.bytes(), unit.stored, length)) {
            context.guestError("a receive buffer is not in RAM");
        }
        unit.stored += length;
        if (unit.stored < size) {
            writeBack(length, 0, 0, 0, 0);
            return 0;
        }
        writeBack(length, packet.checksum(), packet.status() | STATUS_EOP, packet.errors(), packet.tag());
        unit.arriving.removeFirst();
        unit.stored = 0;
        return Interrupts.RXT0 | (size <= unit.smallPacketSize ? Interrupts.SRPD : 0);
    }

    /** In one piece, since a driver may be watching the status. */
    private void writeBack(long length, long checksum, long status, long errors, long tag) {
        long fields = length | checksum << 16 | (status | Descriptor.STATUS_DD) << 32 | errors << 40 | tag << 48;
        memory.write(unit.ring.headAddress() + Long.BYTES, Long.BYTES, fields);
    }

    private int bufferSize() {
        int halvings = (unit.control >> RCTL_BSIZE_SHIFT) & 3;
        return (controls(RCTL_BSEX) && halvings > 0 ? 32768 : 2048) >> halvings;
    }

    private boolean controls(int bit) {
        return (unit.control & bit) != 0;
    }
}
