package org.backplane.drivers.sharedfolders;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.drivers.sharedfolders.host.Descriptor;
import org.backplane.drivers.sharedfolders.host.Tree;

/**
 * Lets an instance that is built from another's state share that one's open files, if both are in one process. So newer
 * code and forks keep even a file that has lost its name. The table is in the type's estate, which outlives its code.
 */
final class Lending {
    private final ConcurrentMap<String, Object> estate;
    private final ConcurrentMap<Long, Integer> descriptors = new ConcurrentHashMap<>();

    /** Stored state from elsewhere must not be able to guess it. */
    private final String name = UUID.randomUUID().toString();

    Lending(ConcurrentMap<String, Object> estate) {
        this.estate = estate;
        estate.put(name, descriptors);
    }

    String name() {
        return name;
    }

    void offer(long handle, Descriptor descriptor) {
        descriptors.put(handle, descriptor.number());
    }

    /** Comes before the descriptor is closed, and waits for whoever is borrowing it. */
    void withdraw(long handle) {
        descriptors.remove(handle);
    }

    @SuppressWarnings("unchecked") // Every version puts such a map there.
    Optional<Descriptor> borrow(String lender, long handle, Tree tree) {
        List<Descriptor> copy = new ArrayList<>();
        if (estate.get(lender) instanceof ConcurrentMap<?, ?> offered) {
            ((ConcurrentMap<Long, Integer>) offered).computeIfPresent(handle, (_, number) -> {
                try {
                    copy.add(tree.duplicate(number));
                } catch (HgcmException _) {
                    // The process has no descriptor left, so there is nothing to lend.
                }
                return number;
            });
        }
        return copy.stream().findFirst();
    }

    void end() {
        estate.remove(name);
    }
}
