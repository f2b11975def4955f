package org.backplane.frontends.shell;

import java.util.Locale;
import org.backplane.api.config.Sizes;
import org.backplane.api.memory.FusionReport;
import org.backplane.api.memory.MachineMemory;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The scope {@code gmm}. */
final class GmmCommands {
    private static final long MIB = 1 << 20;

    private record Fused(long scannedPages, long fusedPages, long zeroedPages, double seconds) {}

    private final Invocation call;

    GmmCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "Show the private, shared, zero and ballooned pages of each machine, and of all.")
    void stats(@Mixin Format format) {
        MemoryView view = MemoryView.of(call.memory().report());
        format.print(call.out(), view, view::toText);
    }

    @Command(description = "Ask a guest to give up some of its memory. 0 gives it all back.")
    void balloon(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "MIB", description = "The size of the balloon, in MiB or with a unit.")
                    String size) {
        call.memory().balloon(vm, mebibytes(size));
    }

    @Command(description = "Fuse equal pages now, in the machines that were started with --page-fusion.")
    void fuse(
            @Option(
                            names = "--budget",
                            paramLabel = "PERCENT",
                            description =
                                    "Only set the share of one core that fusion may use in the background. It starts at 5.")
                    @Nullable
                    Integer budget,
            @Mixin Format format) {
        if (budget != null) {
            call.memory().setFusionBudget(budget);
            return;
        }
        FusionReport pass = call.memory().fuse();
        Fused fused = new Fused(
                pass.scannedPages(),
                pass.fusedPages(),
                pass.zeroedPages(),
                pass.duration().toNanos() / 1e9);
        format.print(
                call.out(),
                fused,
                () -> call.memory().report().machines().stream().noneMatch(MachineMemory::hasPageFusion)
                        ? "Nothing to fuse: no machine was started with --page-fusion.\n"
                        : String.format(
                                Locale.ROOT,
                                "%d pages scanned in %.3f s: %d fused, %d found to be zero\n",
                                fused.scannedPages(),
                                fused.seconds(),
                                fused.fusedPages(),
                                fused.zeroedPages()));
    }

    @Command(description = "Move pages out of sparse chunks, and give those back to the host.")
    void compact() {
        call.out().println(call.memory().compact() / MIB + "M given back to the host");
    }

    @Command(description = "Set or show the limit on the memory of all guests together.")
    void limit(
            @Parameters(paramLabel = "MIB", arity = "0..1", description = "The limit, in MiB or with a unit.") @Nullable
                    String size) {
        if (size == null) {
            call.out().println(call.memory().report().limitBytes() / MIB);
        } else {
            call.memory().setLimit(mebibytes(size));
        }
    }

    static long mebibytes(String text) {
        return Sizes.parse(text.matches("\\d+") ? text + "M" : text);
    }
}
