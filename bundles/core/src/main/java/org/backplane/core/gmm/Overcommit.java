package org.backplane.core.gmm;

import java.util.Comparator;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Sizes;
import org.backplane.api.memory.Priority;
import org.jspecify.annotations.Nullable;

/**
 * The accounts: the platform's limit, what is promised to whom, and who waits for memory. It decides at once and never
 * blocks; finding more memory is the work of {@link Relief}.
 */
final class Overcommit {
    private static final long MIB = 1 << 20;

    /** An over-committed machine is let in if an eighth of its RAM is free, or this much. */
    private static final long ENOUGH_TO_START = 64 * MIB;

    private final PagePool pool;
    private final Runnable onPressure;
    private final List<GuestRam> machines = new CopyOnWriteArrayList<>();

    /** The machines whose CPUs wait, oldest first. Those that have been paused have a reason. */
    private final Map<GuestRam, Optional<String>> waiting = new LinkedHashMap<>();

    private final Set<Priority> askers = EnumSet.noneOf(Priority.class);
    private @Nullable GuestRam helper;
    private long limit;
    private boolean isLimitChosen;

    Overcommit(PagePool pool, long defaultLimit, Runnable onPressure) {
        this.pool = pool;
        this.limit = defaultLimit;
        this.onPressure = onPressure;
    }

    List<GuestRam> machines() {
        return List.copyOf(machines);
    }

    /** @throws BadInputException if the machine does not fit */
    synchronized GuestRam admit(String name, MemorySettings settings, Supplier<GuestRam> maker) {
        Reservation wanted = Reservation.of(settings, 0);
        String cure = "; give it less memory, end another machine, or raise the limit with gmm:limit";
        if (isLimitChosen && wanted.base() > limit) {
            throw new BadInputException("%s does not fit: its %s of memory are more than the platform's limit of %s%s"
                    .formatted(name, mib(wanted.base()), mib(limit), cure));
        }
        long needed =
                settings.overcommit() ? wanted.shadow() + Math.min(wanted.base() / 8, ENOUGH_TO_START) : wanted.total();
        if (needed > room()) {
            throw new BadInputException(
                    "%s does not fit: it needs %s of memory to start, and %s of the platform's limit of %s are free%s"
                            .formatted(name, mib(needed), mib(Math.max(0, room())), mib(limit), cure));
        }
        GuestRam ram = maker.get();
        machines.add(ram);
        return ram;
    }

    synchronized void leave(GuestRam ram) {
        machines.remove(ram);
        waiting.remove(ram);
    }

    synchronized long limit() {
        return limit;
    }

    synchronized void setLimit(long bytes) {
        long promised = machines.stream()
                .filter(ram -> !ram.settings.overcommit())
                .mapToLong(ram -> Reservation.of(ram).total())
                .sum();
        if (bytes < MIB || bytes > Gmm.CAPACITY) {
            throw new BadInputException("the limit must be from 1M to " + Sizes.format(Gmm.CAPACITY));
        }
        if (bytes < promised) {
            throw new BadInputException(
                    "the limit cannot be %s, since %s are promised to machines that are not over-committed"
                            .formatted(mib(bytes), mib(promised)));
        }
        limit = bytes;
        isLimitChosen = true;
    }

    /** What is kept free for machines, beyond the pages that they have. */
    long reserved() {
        long sum = 0;
        for (GuestRam ram : machines) {
            Reservation all = Reservation.of(ram.settings, ram.settings.overcommit() ? 0 : ram.fixedBytes());
            sum += ram.settings.overcommit() ? all.shadow() : all.total() - ram.residentBytes();
        }
        return sum;
    }

    /** What is neither used nor reserved. It is negative after the limit was lowered, and by an overdraft. */
    synchronized long room() {
        return limit - pool.usedBytes() - reserved();
    }

    /** Relief starts when less than this is left, while all guests can still help. */
    synchronized long margin() {
        return Math.clamp(limit / 32, MIB, 256 * MIB);
    }

    synchronized boolean hasPlentyFor(long bytes) {
        return room() - bytes >= margin();
    }

    /** If not, the machine's CPUs stop after their present instruction, until {@link #releaseWaiting}. */
    synchronized boolean mayTake(GuestRam ram, long bytes) {
        if (hasPlentyFor(bytes)) {
            return true;
        }
        boolean granted = room() >= bytes + (ram.equals(helper) ? 0 : margin() / 4) || !ram.settings.overcommit();
        if (!granted && waiting.putIfAbsent(ram, Optional.empty()) == null) {
            ram.tenant.setStalled(true);
        }
        askers.add(ram.settings.priority());
        onPressure.run();
        return granted;
    }

    /** A guest needs a few pages to fill its balloon, so the last of the room is for the one that is doing that. */
    synchronized void setHelper(@Nullable GuestRam ram) {
        helper = ram;
        if (ram != null && room() >= Pages.bytes(HandyPages.BATCH) && waiting.remove(ram, Optional.empty())) {
            ram.tenant.setStalled(false);
        }
    }

    /** The highest priority that waits, or has asked for scarce memory since the last call. With none, the limit asks. */
    synchronized Priority takeHighestAsker() {
        waiting.keySet().forEach(ram -> askers.add(ram.settings.priority()));
        Priority highest = askers.stream().max(Comparator.naturalOrder()).orElse(Priority.HIGH);
        askers.clear();
        return highest;
    }

    synchronized Optional<String> shortageOf(GuestRam ram) {
        return waiting.getOrDefault(ram, Optional.empty());
    }

    synchronized boolean isWaiting(GuestRam ram) {
        return waiting.containsKey(ram);
    }

    synchronized boolean hasWaiting() {
        return !waiting.isEmpty();
    }

    /** Whether a machine waits that has not been paused yet. */
    synchronized boolean hasStalled() {
        return waiting.containsValue(Optional.empty());
    }

    /** Nothing has helped, so those that wait are to pause. */
    synchronized void pauseStalled() {
        String reason =
                "the platform's limit of %s of memory is reached; end or balloon another machine, or raise it with gmm:limit"
                        .formatted(mib(limit));
        waiting.forEach((ram, paused) -> {
            if (paused.isEmpty()) {
                waiting.put(ram, Optional.of(reason));
                ram.tenant.shortageChanged();
            }
        });
    }

    /** Lets machines go on, the highest priority first, as many as there is half a margin of room for. */
    synchronized void releaseWaiting() {
        List<GuestRam> chosen = waiting.keySet().stream()
                .sorted(Comparator.comparing((GuestRam ram) -> ram.settings.priority())
                        .reversed())
                .limit(Math.max(0, room() / (margin() / 2)))
                .toList();
        for (GuestRam ram : chosen) {
            boolean wasPaused = shortageOf(ram).isPresent();
            waiting.remove(ram);
            ram.tenant.setStalled(false);
            if (wasPaused) {
                ram.tenant.shortageChanged();
            }
        }
    }

    private static String mib(long bytes) {
        return Math.ceilDiv(bytes, MIB) + "M";
    }
}
