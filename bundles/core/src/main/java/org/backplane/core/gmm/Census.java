package org.backplane.core.gmm;

import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.backplane.api.memory.MachineMemory;
import org.backplane.api.memory.MemoryReport;
import org.backplane.api.memory.PageCounts;
import org.backplane.api.memory.Priority;

/** Counts pages, for reports. */
final class Census {
    private record Counts(long privatePages, long sharedPages, long zeroPages, long balloonedPages, long unloadedPages)
            implements PageCounts {}

    private record OfMachine(
            String machine,
            Priority priority,
            boolean isOvercommitted,
            boolean hasPageFusion,
            long baseBytes,
            long shadowBytes,
            long fixedBytes,
            PageCounts pages,
            long balloonTargetBytes,
            Map<String, Long> guestStatistics)
            implements MachineMemory {}

    private record OfPlatform(
            long limitBytes,
            long committedBytes,
            long usedBytes,
            long reservedBytes,
            PageCounts pages,
            long distinctSharedPages,
            List<MachineMemory> machines)
            implements MemoryReport {}

    private Census() {}

    static MemoryReport of(PagePool pool, Overcommit accounts) {
        List<MachineMemory> machines =
                accounts.machines().stream().map(ram -> of(pool, ram)).toList();
        PageCounts sum = new Counts(
                sum(machines, PageCounts::privatePages),
                sum(machines, PageCounts::sharedPages),
                sum(machines, PageCounts::zeroPages),
                sum(machines, PageCounts::balloonedPages),
                sum(machines, PageCounts::unloadedPages));
        return new OfPlatform(
                accounts.limit(),
                pool.committedBytes(),
                pool.usedBytes(),
                accounts.reserved(),
                sum,
                pool.sharedPages(),
                machines);
    }

    private static MachineMemory of(PagePool pool, GuestRam ram) {
        Reservation reservation = Reservation.of(ram);
        return new OfMachine(
                ram.tenant.name(),
                ram.settings.priority(),
                ram.settings.overcommit(),
                ram.settings.pageFusion(),
                reservation.base(),
                reservation.shadow(),
                reservation.fixed(),
                ram.map.computeWriting(
                        () -> count(pool, ram, Pages.numberOf(reservation.base() + reservation.fixed()))),
                ram.ballooning().target(),
                ram.ballooning().statistics());
    }

    private static PageCounts count(PagePool pool, GuestRam ram, long all) {
        PageMap map = ram.map;
        long shared = 0;
        long unloaded = 0;
        for (int number = map.next(0, map.end(), Entry.CONTENTS);
                number >= 0;
                number = map.next(number + 1, map.end(), Entry.CONTENTS)) {
            int entry = map.get(number);
            if (Entry.has(entry, Entry.UNLOADED)) {
                unloaded++;
            } else if (!Entry.has(entry, Entry.WRITABLE) && !pool.isPrivate(Entry.id(entry))) {
                shared++;
            }
        }
        long ballooned = Pages.numberOf(ram.ballooning().bytes());
        long resident = map.residentPages();
        return new Counts(
                resident - shared, shared, Math.max(0, all - resident - ballooned - unloaded), ballooned, unloaded);
    }

    private static long sum(List<MachineMemory> machines, ToLongFunction<PageCounts> count) {
        return machines.stream().map(MachineMemory::pages).mapToLong(count).sum();
    }
}
