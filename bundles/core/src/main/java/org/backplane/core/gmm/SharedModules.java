package org.backplane.core.gmm;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Ranges that several machines load alike, such as a kernel. The first to register one lends its pages, and the others
 * share those that are equal to theirs. A module goes when its last machine is reset or ends.
 */
final class SharedModules {
    private record Name(String name, int from, int to) {}

    private record Module(PageMap pages, Set<GuestRam> machines) {}

    private final Gmm gmm;
    private final Map<Name, Module> modules = new HashMap<>();

    SharedModules(Gmm gmm) {
        this.gmm = gmm;
    }

    synchronized void register(GuestRam ram, String name, int from, int to) {
        Name key = new Name(name, from, to);
        Module module = modules.get(key);
        if (module == null) {
            PageMap pages = gmm.newMap(to, true, PageMap.Borrowers.NONE);
            ram.map.writing(() -> pages.writing(() -> ram.map.shareWith(pages, from, to)));
            module = new Module(pages, new HashSet<>());
            modules.put(key, module);
        } else {
            share(ram.map, module.pages(), from, to);
        }
        module.machines().add(ram);
    }

    synchronized void unregister(GuestRam ram) {
        modules.values().forEach(module -> module.machines().remove(ram));
        removeIf(module -> module.machines().isEmpty());
    }

    /** Frees the pages that are kept only for machines to come. Those that are shared stay so. */
    synchronized void dropAll() {
        removeIf(_ -> true);
    }

    private void removeIf(Predicate<Module> condition) {
        modules.values().stream().filter(condition).forEach(module -> gmm.dispose(module.pages()));
        modules.values().removeIf(condition);
    }

    private void share(PageMap ram, PageMap module, int from, int to) {
        PagePool pool = gmm.pool;
        for (int first = from - from % PageMap.TABLE_PAGES; first < to; first += PageMap.TABLE_PAGES) {
            ram.moveInTable(
                    first,
                    _ -> true,
                    (number, id) -> module.computeWriting(() -> {
                        int theirs = Entry.id(module.get(number));
                        if (theirs == 0 || theirs == id || !Pages.areEqual(pool.address(id), pool.address(theirs))) {
                            return id;
                        }
                        pool.retain(theirs);
                        return theirs;
                    }));
        }
    }
}
