package org.backplane.drivers.diskimage;

import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Who needs an image, and for what. A seat is a driver's place in a machine, or the name of a capture. It has two claims
 * while one instance takes over from another, which is how files, locks and overlays pass between them.
 */
final class Claims {
    enum Role {
        /** A machine whose disk is the image itself. */
        WRITER,
        /** A machine whose disk is the overlay that is named after its seat. */
        VIEWER,
        /** A capture, whose overlay is named likewise. */
        CAPTURE
    }

    /** By id: the seat, and the role's name. */
    private final Map<String, Map.Entry<String, String>> claims;

    /** The seats of writers that have let go for a migration, each with the digest of the stamp that it expects back. */
    private final Map<String, Long> asleep;

    Claims(Shelf shelf) {
        claims = shelf.keep("claims", HashMap::new);
        asleep = shelf.keep("asleep", HashMap::new);
    }

    void add(String id, String seat, Role role) {
        claims.put(id, Map.entry(seat, role.name()));
    }

    void remove(String id) {
        claims.remove(id);
        asleep.keySet().retainAll(seats(Role.WRITER));
    }

    boolean isEmpty() {
        return claims.isEmpty();
    }

    Set<String> seats(Role role) {
        return claims.values().stream()
                .filter(claim -> claim.getValue().equals(role.name()))
                .map(Map.Entry::getKey)
                .collect(Collectors.toCollection(TreeSet::new));
    }

    int count(String seat, Role role) {
        return Collections.frequency(claims.values(), Map.entry(seat, role.name()));
    }

    Set<String> seatsWithOverlays() {
        Set<String> seats = seats(Role.VIEWER);
        seats.addAll(seats(Role.CAPTURE));
        return seats;
    }

    /** The seats that write to the image now: one, unless another is about to be refused. */
    List<String> writers() {
        return seats(Role.WRITER).stream()
                .filter(seat -> !asleep.containsKey(seat))
                .toList();
    }

    /** Whether another platform must be able to lock the image. Snapshots stay behind, and do not prevent that. */
    boolean areAllAsleep() {
        return !asleep.isEmpty() && writers().isEmpty() && seats(Role.VIEWER).isEmpty();
    }

    void sleep(String seat, long expectedDigest) {
        asleep.put(seat, expectedDigest);
    }

    void wake(String seat) {
        asleep.remove(seat);
    }

    /** Null if the seat is awake. */
    @Nullable
    Long expectedBy(String seat) {
        return asleep.get(seat);
    }
}
