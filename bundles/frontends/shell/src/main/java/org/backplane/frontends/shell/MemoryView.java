package org.backplane.frontends.shell;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.backplane.api.config.Sizes;
import org.backplane.api.memory.MachineMemory;
import org.backplane.api.memory.MemoryReport;
import org.backplane.api.memory.PageCounts;

/** What {@code gmm:stats} shows. The names of the components are those of its JSON. */
record MemoryView(
        long limitBytes,
        long committedBytes,
        long usedBytes,
        long reservedBytes,
        long distinctSharedPages,
        Counts total,
        List<OfMachine> machines) {
    private static final long MIB = 1 << 20;
    private static final long PAGE_SIZE = 4096;

    record Counts(long privatePages, long sharedPages, long zeroPages, long balloonedPages, long unloadedPages) {
        static Counts of(PageCounts pages) {
            return new Counts(
                    pages.privatePages(),
                    pages.sharedPages(),
                    pages.zeroPages(),
                    pages.balloonedPages(),
                    pages.unloadedPages());
        }

        List<Object> row(String name, Object... more) {
            return Stream.concat(
                            Stream.<Object>of(
                                    name, privatePages, sharedPages, zeroPages, balloonedPages, unloadedPages),
                            Stream.of(more))
                    .toList();
        }
    }

    record OfMachine(
            String name,
            String priority,
            boolean overcommitted,
            boolean pageFusion,
            long baseBytes,
            long shadowBytes,
            long fixedBytes,
            long balloonTargetBytes,
            Counts pages,
            Map<String, Long> guestStatistics) {
        static OfMachine of(MachineMemory machine) {
            return new OfMachine(
                    machine.machine(),
                    machine.priority().name().toLowerCase(Locale.ROOT),
                    machine.isOvercommitted(),
                    machine.hasPageFusion(),
                    machine.baseBytes(),
                    machine.shadowBytes(),
                    machine.fixedBytes(),
                    machine.balloonTargetBytes(),
                    Counts.of(machine.pages()),
                    machine.guestStatistics());
        }

        String policy() {
            return priority + (overcommitted ? "" : ", no-overcommit") + (pageFusion ? ", page-fusion" : "");
        }
    }

    static MemoryView of(MemoryReport report) {
        return new MemoryView(
                report.limitBytes(),
                report.committedBytes(),
                report.usedBytes(),
                report.reservedBytes(),
                report.distinctSharedPages(),
                Counts.of(report.pages()),
                report.machines().stream().map(OfMachine::of).toList());
    }

    String toText() {
        Table table = new Table().row("NAME", "PRIVATE", "SHARED", "ZERO", "BALLOONED", "UNLOADED", "MEMORY", "POLICY");
        machines.forEach(vm -> table.row(vm.pages().row(vm.name(), Sizes.format(vm.baseBytes()), vm.policy())));
        table.row(total.row(
                "total",
                Sizes.format(machines.stream().mapToLong(OfMachine::baseBytes).sum())));
        long saved = Math.max(0, total.sharedPages() - distinctSharedPages) * PAGE_SIZE;
        return table
                + "Counts are in pages of 4K. Sharing saves %s.\n".formatted(mib(saved))
                + "Of the limit of %s, %s are used and %s reserved. The host has given %s.\n"
                        .formatted(mib(limitBytes), mib(usedBytes), mib(reservedBytes), mib(committedBytes));
    }

    private static String mib(long bytes) {
        return Math.ceilDiv(bytes, MIB) + "M";
    }
}
