package org.backplane.devices.e1000;

import java.util.Arrays;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.backplane.api.device.Registers;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;
import org.backplane.api.state.State;
import org.backplane.network.Offloads;

/** The counters, which reading clears. Those of collisions and of damaged frames stay at zero. */
final class Statistics implements State {
    private static final int BASE = 0x4000;
    private static final long FULL = 0xffff_ffffL;

    enum Name {
        MPC(0x10),
        /** The first of six, for frames of up to 64, 127, 255, 511, 1023 and more bytes. */
        PRC64(0x5c),
        GPRC(0x74),
        BPRC(0x78),
        MPRC(0x7c),
        GPTC(0x80),
        GORC(0x88),
        GOTC(0x90),
        RNBC(0xa0),
        ROC(0xac),
        TOR(0xc0),
        TOT(0xc8),
        TPR(0xd0),
        TPT(0xd4),
        PTC64(0xd8),
        MPTC(0xf0),
        BPTC(0xf4),
        TSCTC(0xf8),
        TSCTFC(0xfc);

        private final int slot;

        Name(int offset) {
            slot = offset / Integer.BYTES;
        }
    }

    /** By the register. A count of octets has two registers, and lies in the slot of the first. */
    private final long[] counts = new long[64];

    void declare(Registers registers) {
        Set<Integer> octets = Set.of(Name.GORC.slot, Name.GOTC.slot, Name.TOR.slot, Name.TOT.slot);
        IntStream.range(0, counts.length).forEach(slot -> {
            LongSupplier reader;
            if (octets.contains(slot)) {
                reader = () -> counts[slot];
            } else if (octets.contains(slot - 1)) {
                reader = () -> take(slot - 1) >>> Integer.SIZE;
            } else {
                reader = () -> Math.min(take(slot), FULL);
            }
            registers.readOnly(BASE + Integer.BYTES * slot, "statistics[" + slot + "]", reader);
        });
    }

    void reset() {
        Arrays.fill(counts, 0);
    }

    void count(Name name) {
        counts[name.slot]++;
    }

    /** A frame was on the wire, for whomever. */
    void seen(int size) {
        count(Name.TPR);
        counts[Name.TOR.slot] += size;
    }

    void received(MacAddress destination, int size) {
        count(Name.GPRC);
        counts[Name.GORC.slot] += size;
        counts[Name.PRC64.slot + sizeClass(size)]++;
        if (destination.isGroup()) {
            count(destination.equals(MacAddress.BROADCAST) ? Name.BPRC : Name.MPRC);
        }
    }

    /** One that is still to be cut counts as its segments. */
    void sent(Frame frame) {
        int step = frame.segmentSize();
        if (step == 0) {
            sent(frame.destination(), frame.length(), 1);
            return;
        }
        Offloads.layoutOf(frame).ifPresent(layout -> {
            int payload = frame.length() - layout.payload();
            sent(frame.destination(), layout.payload() + step, payload / step);
            sent(frame.destination(), layout.payload() + payload % step, payload % step == 0 ? 0 : 1);
        });
    }

    private void sent(MacAddress destination, int length, long frames) {
        int size = Wire.sizeOf(length);
        counts[Name.GPTC.slot] += frames;
        counts[Name.TPT.slot] += frames;
        counts[Name.GOTC.slot] += frames * size;
        counts[Name.TOT.slot] += frames * size;
        counts[Name.PTC64.slot + sizeClass(size)] += frames;
        if (destination.isGroup()) {
            counts[(destination.equals(MacAddress.BROADCAST) ? Name.BPTC : Name.MPTC).slot] += frames;
        }
    }

    private long take(int slot) {
        long count = counts[slot];
        counts[slot] = 0;
        return count;
    }

    private static int sizeClass(int size) {
        return size <= 64 ? 0 : Math.min(5, Integer.SIZE - Integer.numberOfLeadingZeros(size / 64));
    }
}
