package org.backplane.devices.nvme;

import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.backplane.api.block.Medium;
import org.backplane.api.device.DeviceContext;
import org.backplane.block.Disk;
import org.backplane.block.Outcome;
import org.jspecify.annotations.Nullable;

/** A controller's disks. A namespace is active while its LUN has a medium. */
final class Namespaces {
    static final int MAX = 64;

    private final List<Disk> disks;

    Namespaces(DeviceContext context, IntConsumer changed) {
        disks = IntStream.range(0, context.config().get(NvmeType.NAMESPACES).intValue())
                .mapToObj(lun -> new Disk(context, lun, () -> changed.accept(lun + 1)))
                .toList();
    }

    int count() {
        return disks.size();
    }

    void forEach(Consumer<Disk> action) {
        disks.forEach(action);
    }

    Disk disk(int id) throws Refusal {
        Status.INVALID_NAMESPACE.unless(id >= 1 && id <= count());
        return disks.get(id - 1);
    }

    /** Null for a namespace that is not active. */
    @Nullable
    Medium medium(int id) throws Refusal {
        Medium medium = disk(id).medium();
        return medium == null || medium.size() == 0 ? null : medium;
    }

    /** Calls back with whether every medium could be flushed. */
    void flushAll(Consumer<Boolean> done) {
        flushFrom(0, true, done);
    }

    private void flushFrom(int lun, boolean flushedSoFar, Consumer<Boolean> done) {
        if (lun == count()) {
            done.accept(flushedSoFar);
        } else {
            disks.get(lun).flush(outcome -> flushFrom(lun + 1, flushedSoFar && outcome != Outcome.IO_ERROR, done));
        }
    }
}
