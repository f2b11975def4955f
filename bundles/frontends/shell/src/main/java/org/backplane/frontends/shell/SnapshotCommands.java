package org.backplane.frontends.shell;

import static org.backplane.frontends.shell.VmCommands.VM;

import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import org.backplane.api.machine.Snapshots.Snapshot;
import org.backplane.frontends.common.ForkOption;
import org.backplane.frontends.common.Forks;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands of the scope {@code vm} that branch a machine. */
final class SnapshotCommands {
    private static final String SNAPSHOT = "The snapshot's name.";

    record SnapshotView(String name, @Nullable String parent, boolean current, String taken, double uptimeSeconds) {
        static SnapshotView of(Snapshot snapshot) {
            return new SnapshotView(
                    snapshot.name(),
                    snapshot.parent().orElse(null),
                    snapshot.isCurrent(),
                    snapshot.taken().truncatedTo(ChronoUnit.SECONDS).toString(),
                    snapshot.uptime().toMillis() / 1000.0);
        }
    }

    private final Invocation call;

    SnapshotCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "Make a running copy of a machine, which shares its pages, and print its name.")
    void fork(
            @Parameters(paramLabel = "VM", description = VM) String vm,
            @Parameters(paramLabel = "NEW", description = "The copy's name.") String name,
            @Option(names = "--new-mac", description = "Give its network cards addresses of their own.")
                    boolean newMac) {
        Set<ForkOption> options = newMac ? Set.of(ForkOption.NEW_MAC) : Set.of();
        call.out().println(Forks.fork(call.machine(vm), name, options).name());
    }

    @Command(description = "Keep this moment of a machine under a name, until the machine ends.")
    void snapshot(
            @Parameters(paramLabel = "VM", description = VM) String vm,
            @Parameters(paramLabel = "SNAPSHOT", description = SNAPSHOT) String name,
            @Option(names = "--delete", description = "Forget that snapshot instead. Its children stay.")
                    boolean delete) {
        if (delete) {
            call.machine(vm).snapshots().delete(name);
        } else {
            call.machine(vm).snapshots().take(name);
        }
    }

    @Command(description = "Show a machine's snapshots as a tree. A star marks the one that it has come from.")
    void snapshots(@Parameters(paramLabel = "VM", description = VM) String vm, @Mixin Format format) {
        List<SnapshotView> all = call.machine(vm).snapshots().list().stream()
                .map(SnapshotView::of)
                .toList();
        format.print(call.out(), all, () -> tree(all));
    }

    @Command(description = "Take a machine back to a snapshot.")
    void revert(
            @Parameters(paramLabel = "VM", description = VM) String vm,
            @Parameters(paramLabel = "SNAPSHOT", description = SNAPSHOT) String name) {
        call.machine(vm).snapshots().revert(name);
    }

    /** Without recursion, since a script may take thousands in a row. */
    private static String tree(List<SnapshotView> all) {
        record Row(SnapshotView snapshot, int depth) {}
        Table table = new Table().row("SNAPSHOT", "TAKEN", "UPTIME");
        Deque<Row> waiting = new ArrayDeque<>();
        childrenOf(null, all).forEach(root -> waiting.add(new Row(root, 0)));
        while (!waiting.isEmpty()) {
            Row row = waiting.pop();
            SnapshotView snapshot = row.snapshot();
            table.row(
                    "  ".repeat(row.depth()) + snapshot.name() + (snapshot.current() ? " *" : ""),
                    snapshot.taken(),
                    String.format(Locale.ROOT, "%.1fs", snapshot.uptimeSeconds()));
            childrenOf(snapshot.name(), all).reversed().forEach(child -> waiting.push(new Row(child, row.depth() + 1)));
        }
        return table.toString();
    }

    private static List<SnapshotView> childrenOf(@Nullable String parent, List<SnapshotView> all) {
        return all.stream()
                .filter(snapshot -> Objects.equals(snapshot.parent(), parent))
                .toList();
    }
}
