package org.backplane.drivers.network.ip;

import static org.backplane.drivers.network.ip.MalformedException.require;

import java.time.Duration;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Optional;
import java.util.SequencedMap;

/** Puts fragments together, for a few packets at a time. */
public final class Reassembly {
    private static final int PACKETS = 16;
    private static final long PATIENCE = Duration.ofSeconds(15).toNanos();

    private record Name(int source, int destination, int protocol, int id) {}

    private static final class Parts {
        final byte[] bytes = new byte[Ipv4.HEADER_SIZE + Ipv4.MAX_PAYLOAD];
        final BitSet present = new BitSet();
        final long since;
        int length = -1;

        Parts(long since) {
            this.since = since;
        }
    }

    private final SequencedMap<Name, Parts> waiting = new LinkedHashMap<>();

    /** The whole packet, if this fragment completes it. */
    public Optional<Packet> add(Packet fragment, long now) throws MalformedException {
        int offset = fragment.fragmentOffset();
        int end = offset + fragment.length();
        require(end <= Ipv4.MAX_PAYLOAD, "a fragment ends beyond the largest packet");
        waiting.values().removeIf(parts -> now - parts.since > PATIENCE);
        Name name = new Name(fragment.source(), fragment.destination(), fragment.protocol(), fragment.id());
        Parts parts = waiting.computeIfAbsent(name, _ -> new Parts(now));
        if (waiting.size() > PACKETS) {
            waiting.pollFirstEntry();
        }
        System.arraycopy(fragment.bytes(), fragment.start(), parts.bytes, Ipv4.HEADER_SIZE + offset, fragment.length());
        parts.present.set(offset, end);
        if (offset == 0) {
            System.arraycopy(fragment.bytes(), fragment.header(), parts.bytes, 0, Ipv4.HEADER_SIZE);
        }
        if (!fragment.hasMoreFragments()) {
            parts.length = end;
        }
        if (parts.length < 0 || parts.present.nextClearBit(0) < parts.length) {
            return Optional.empty();
        }
        waiting.remove(name);
        return Optional.of(new Packet(
                name.source(),
                name.destination(),
                name.protocol(),
                name.id(),
                0,
                parts.bytes,
                0,
                Ipv4.HEADER_SIZE,
                parts.length,
                false));
    }
}
