package org.backplane.devices.e1000;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.device.Registers;
import org.backplane.api.network.Frame;
import org.backplane.api.pdm.Task;
import org.backplane.api.state.State;
import org.backplane.network.Cable;

/** Gathers packets from the transmit ring and sends them. While the chain refuses a frame, the ring stands still. */
final class Transmitter {
    private static final int TCTL_EN = 1 << 1;
    private static final int TCTL_PSP = 1 << 3;
    private static final int TXDCTL_LWTHRESH_SHIFT = 25;
    private static final int MAX_PACKET = Frame.MAX_SIZE - Vlans.TAG_SIZE;

    /** Descriptors and frames, so that a huge ring does not hold up the CPU that moved its tail. */
    private static final int STEPS_AT_ONCE = 512;

    static final class Unit implements State {
        final Ring ring = new Ring();
        int control;
        int descriptorControl;

        /** Whether there may be descriptors to fetch. After a fault, only the driver starts that again. */
        boolean fetching;

        Descriptor checksumContext = Descriptor.BLANK;
        Descriptor segmentationContext = Descriptor.BLANK;

        /** The packet whose last descriptor is still to come. */
        final byte[] packet = new byte[MAX_PACKET];

        int gathered;
        Descriptor first = Descriptor.BLANK;

        /** Why that packet will be dropped, if so. */
        String flaw = "";

        /** What the chain has yet to take of the packet before it. */
        final List<Frame> leaving = new ArrayList<>();

        @Override
        public void validate() {
            State.requireRange("gathered", gathered, 0, MAX_PACKET);
        }
    }

    private final DeviceContext context;
    private final E1000.Chip chip;
    private final Unit unit;
    private final GuestMemory memory;
    private final Interrupts interrupts;
    private final Cable cable;
    private final Receiver receiver;
    private final Task later;

    Transmitter(
            DeviceContext context,
            E1000.Chip chip,
            GuestMemory memory,
            Interrupts interrupts,
            Cable cable,
            Receiver receiver) {
        this.context = context;
        this.chip = chip;
        this.unit = chip.transmit;
        this.memory = memory;
        this.interrupts = interrupts;
        this.cable = cable;
        this.receiver = receiver;
        later = context.task("transmit", this::proceed);
    }

    void declare(Registers registers) {
        registers
                .readWrite(0x0400, "TCTL", () -> unit.control, value -> {
                    unit.control = (int) value;
                    start();
                })
                .readWrite(
                        0x3828, "TXDCTL", () -> unit.descriptorControl, value -> unit.descriptorControl = (int) value);
        unit.ring.declare(registers, 0x3800, "TD", this::start);
    }

    void reset() {
        unit.ring.reset();
        unit.control = 0;
        unit.descriptorControl = 0;
        unit.fetching = false;
        unit.checksumContext = Descriptor.BLANK;
        unit.segmentationContext = Descriptor.BLANK;
        unit.leaving.clear();
        forgetPacket();
    }

    boolean isHeldBack() {
        return !unit.leaving.isEmpty();
    }

    void proceedLater() {
        later.schedule();
    }

    void proceed() {
        int causes = 0;
        int steps = 0;
        for (; steps < STEPS_AT_ONCE; steps++) {
            if (unit.leaving.isEmpty() && unit.fetching) {
                causes |= fetch();
            } else if (unit.leaving.isEmpty() || !sendOne()) {
                break;
            }
        }
        if (steps == STEPS_AT_ONCE) {
            proceedLater();
        }
        if (causes != 0) {
            interrupts.raise(causes);
        }
    }

    private void start() {
        unit.fetching = (unit.control & TCTL_EN) != 0;
        proceed();
    }

    private boolean sendOne() {
        Frame frame = unit.leaving.getFirst();
        if (chip.phy.isLinkUp()) {
            if (chip.phy.isLoopingBack()) {
                receiver.loopBack(frame);
            } else if (!cable.send(frame)) {
                return false;
            }
            chip.statistics.sent(frame);
        }
        unit.leaving.removeFirst();
        return true;
    }

    /** Takes one descriptor, and returns the causes of interrupts that this gives. */
    private int fetch() {
        Ring ring = unit.ring;
        Descriptor descriptor = ring.peek(memory);
        if (descriptor == null) {
            if (ring.isAstray() || ring.available() > 0) {
                context.guestError("the transmit ring is out of reach, or TDH or TDT is outside it");
            }
            unit.fetching = false;
            return 0;
        }
        if (!descriptor.isContext()) {
            gather(descriptor);
        } else if (descriptor.isForSegmentation()) {
            unit.segmentationContext = descriptor;
        } else {
            unit.checksumContext = descriptor;
        }
        int causes = 0;
        if (descriptor.has(Descriptor.RS)) {
            memory.write(ring.headAddress() + Descriptor.STATUS_OFFSET, 1, Descriptor.STATUS_DD);
            causes = Interrupts.TXDW;
        }
        ring.advance();
        if (ring.available() == 0) {
            return causes | Interrupts.TXQE;
        }
        int lowThreshold = 8 * (unit.descriptorControl >>> TXDCTL_LWTHRESH_SHIFT);
        return ring.available() == lowThreshold ? causes | Interrupts.TXD_LOW : causes;
    }

    private void gather(Descriptor descriptor) {
        if (unit.gathered == 0) {
            unit.first = descriptor;
        }
        int length = descriptor.buffer() == 0 ? 0 : descriptor.length();
        if (length > MAX_PACKET - unit.gathered) {
            unit.flaw = "it has more than " + MAX_PACKET + " bytes";
        } else if (length == 0 || memory.read(descriptor.buffer(), unit.packet, unit.gathered, length)) {
            unit.gathered += length;
        } else {
            unit.flaw = "a buffer of it is not in RAM";
        }
        if (descriptor.has(Descriptor.EOP)) {
            finishPacket(descriptor);
            forgetPacket();
        }
    }

    private void finishPacket(Descriptor last) {
        boolean isSegmented = unit.first.isForSegmentation();
        Framer framer = new Framer(
                isSegmented ? unit.segmentationContext : unit.checksumContext,
                unit.first,
                last,
                chip.vlans,
                (unit.control & TCTL_PSP) != 0);
        String flaw = unit.flaw.isEmpty() ? framer.flawOf(unit.gathered).orElse("") : unit.flaw;
        if (flaw.isEmpty()) {
            unit.leaving.addAll(framer.framesOf(Arrays.copyOf(unit.packet, unit.gathered)));
        } else {
            cable.malformed(flaw);
        }
        if (isSegmented) {
            chip.statistics.count(flaw.isEmpty() ? Statistics.Name.TSCTC : Statistics.Name.TSCTFC);
        }
    }

    private void forgetPacket() {
        unit.gathered = 0;
        unit.first = Descriptor.BLANK;
        unit.flaw = "";
    }
}
