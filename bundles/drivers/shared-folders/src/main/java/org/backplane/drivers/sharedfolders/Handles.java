package org.backplane.drivers.sharedfolders;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.state.State;
import org.backplane.drivers.sharedfolders.host.Access;
import org.backplane.drivers.sharedfolders.host.Descriptor;
import org.backplane.drivers.sharedfolders.host.FileErrors;
import org.backplane.drivers.sharedfolders.host.FileStatus;
import org.backplane.drivers.sharedfolders.host.SharePath;
import org.backplane.drivers.sharedfolders.host.Tree;

/** What the guest has open in one share. The {@link Worker} lets one thread in at a time. */
final class Handles {
    /** Others may read it at any time, so its list changes only inside the critical section. */
    static final class Table implements State {
        final List<Handle> open = new ArrayList<>();

        /** No number is given out twice. */
        long last;

        String lender = "";

        @Override
        public void validate() {
            State.requireRange("the count of handles", open.size(), 0, MAX_OPEN);
            State.requireRange("the last handle", last, 0, Long.MAX_VALUE / 2);
            long previous = 0;
            for (Handle handle : open) {
                State.requireRange("a handle", handle.number, previous + 1, last);
                previous = handle.number;
            }
        }
    }

    static final int MAX_OPEN = 4096;

    private final Table table;
    private final Tree tree;
    private final Lending lending;
    private final CriticalSection section;
    private final Map<Long, Handle> byNumber = new HashMap<>();

    Handles(Table table, Tree tree, Lending lending, CriticalSection section) {
        this.table = table;
        this.tree = tree;
        this.lending = lending;
        this.section = section;
    }

    void requireRoom() throws HgcmException {
        if (byNumber.size() >= MAX_OPEN) {
            throw new HgcmException(FileErrors.TOO_MANY_OPEN_FILES);
        }
    }

    /** Takes over the descriptor. */
    Handle add(int client, SharePath path, Access access, Descriptor descriptor, FileStatus status) {
        Handle handle = new Handle();
        handle.client = client;
        handle.path = path.text();
        handle.access = access;
        handle.inode = status.inode();
        handle.born = status.born();
        section.run(() -> {
            handle.number = ++table.last;
            table.lender = lending.name();
            table.open.add(handle);
        });
        byNumber.put(handle.number, handle);
        attach(handle, descriptor);
        return handle;
    }

    /** The handle in a call's second parameter. */
    Handle of(HgcmCall call) throws HgcmException {
        Handle handle = byNumber.get(call.number(1));
        if (handle == null || handle.client != call.client()) {
            throw new HgcmException(HgcmStatus.INVALID_HANDLE);
        }
        return handle;
    }

    void close(Handle handle) {
        byNumber.remove(handle.number);
        detach(handle);
        // Most files are closed soon after they were opened.
        section.run(() -> table.open.remove(table.open.lastIndexOf(handle)));
    }

    void closeAllOf(IntPredicate clients) {
        List.copyOf(byNumber.values()).stream()
                .filter(handle -> clients.test(handle.client))
                .forEach(this::close);
    }

    void renamed(SharePath from, SharePath to) {
        for (Handle handle : byNumber.values()) {
            if (handle.path.startsWith(from.text())) {
                handle.path = handle.sharePath().moved(from, to).text();
            }
        }
    }

    /** Gets the files of a table that has been loaded. */
    void reopen() {
        for (Handle handle : table.open) {
            byNumber.put(handle.number, handle);
            lending.borrow(table.lender, handle.number, tree)
                    .or(() -> findAgain(handle))
                    .ifPresent(descriptor -> attach(handle, descriptor));
        }
        table.lender = lending.name();
    }

    /** Closes the descriptors, and leaves the table to a successor. */
    void release() {
        byNumber.values().forEach(this::detach);
        lending.end();
    }

    private Optional<Descriptor> findAgain(Handle handle) {
        try (Descriptor pinned = tree.pin(handle.sharePath())) {
            if (pinned == null) {
                return Optional.empty();
            }
            FileStatus status = pinned.status();
            if (status.inode() != handle.inode || status.born() != handle.born) {
                return Optional.empty();
            }
            return Optional.of(tree.open(pinned, status, handle.access));
        } catch (HgcmException _) {
            return Optional.empty();
        }
    }

    private void attach(Handle handle, Descriptor descriptor) {
        handle.descriptor = descriptor;
        lending.offer(handle.number, descriptor);
    }

    private void detach(Handle handle) {
        lending.withdraw(handle.number);
        if (handle.descriptor != null) {
            handle.descriptor.close();
            handle.descriptor = null;
        }
    }
}
