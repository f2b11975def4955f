package org.backplane.frontends.shell;

import java.util.List;
import java.util.Objects;
import org.backplane.api.block.BlockCaches;
import org.backplane.api.block.PowerCut;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Sizes;
import org.backplane.api.machine.MachineException;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.InvalidSyntaxException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The commands of the scope {@code disk} that work its filters. */
final class DiskFilterCommands {
    private record CacheUse(long usedBytes, long limitBytes) {}

    private final Invocation call;
    private final BundleContext context;

    DiskFilterCommands(Invocation call, BundleContext context) {
        this.call = call;
        this.context = context;
    }

    @Command(description = "Cut the power of one disk for a moment, so that it loses what was not flushed.")
    void cut(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "CHAIN", description = "The disk, such as disk0.") String chain) {
        PowerCut power = call.machine(vm)
                .lookUp(chain, PowerCut.class)
                .orElseThrow(() ->
                        new BadInputException("%s has nothing to lose; first do: pdm:insert %s %s faults lose-unflushed"
                                .formatted(chain, vm, chain)));
        call.out().println(power.cut() + " bytes lost");
    }

    @Command(description = "Set or show the limit on the memory of all disk caches together.")
    void cache(
            @Parameters(paramLabel = "MIB", arity = "0..1", description = "The limit, in MiB or with a unit.") @Nullable
                    String limit,
            @Mixin Format format)
            throws InvalidSyntaxException {
        // A deployed bundle may have taken over from the built-in one, which stays registered.
        List<BlockCaches> versions = context.getServiceReferences(BlockCaches.class, null).stream()
                .map(context::getService)
                .filter(Objects::nonNull)
                .toList();
        if (versions.isEmpty()) {
            throw new MachineException("no bundle offers the filter 'cache'");
        }
        if (limit != null) {
            versions.forEach(caches -> caches.setLimit(GmmCommands.mebibytes(limit)));
            return;
        }
        CacheUse use = new CacheUse(
                versions.stream().mapToLong(BlockCaches::used).sum(),
                versions.getFirst().limit());
        format.print(
                call.out(),
                use,
                () -> Sizes.format(use.usedBytes()) + " of " + Sizes.format(use.limitBytes()) + " in use\n");
    }
}
