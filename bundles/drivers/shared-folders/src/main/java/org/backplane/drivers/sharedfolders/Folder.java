package org.backplane.drivers.sharedfolders;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntPredicate;
import org.backplane.api.config.Config;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.pdm.Link;
import org.backplane.api.state.State;
import org.backplane.drivers.sharedfolders.host.Tree;
import org.jspecify.annotations.Nullable;

/** One share, and its place in the stack of them. */
final class Folder implements Driver, Folders {
    static final class Mapping implements State {
        /** Random, so that a mount of a share that has been removed never reaches another. */
        int root = ThreadLocalRandom.current().nextInt(1, Integer.MAX_VALUE);

        final Handles.Table handles = new Handles.Table();

        @Override
        public void validate() {
            State.requireRange("root", root, 1, Integer.MAX_VALUE);
        }
    }

    private record Contents(Handles handles, FileCalls calls, Worker worker) {}

    private final Mapping state = new Mapping();
    private final Config config;
    private final Link<Folders> below;

    /** The clients that may have handles. Others come and go without making work, which could pile up behind a slow disk. */
    private final Set<Integer> visitors = new HashSet<>();

    /** None in a share that has expired. */
    private final @Nullable Contents contents;

    Folder(DriverContext context, ConcurrentMap<String, Object> estate) {
        config = context.config();
        Link<Runnable> above = context.above(LUN, this);
        Runnable tellAbove = () -> Optional.ofNullable(above.peer()).ifPresent(Runnable::run);
        below = context.below(LUN, tellAbove);
        below.onChange(tellAbove);
        contents = config.get(FolderType.EXPIRED) ? null : open(context, estate);
    }

    static List<Share> sharesOf(@Nullable Folders folders) {
        // A peer that throws answers with null.
        return Optional.ofNullable(folders).map(Folders::shares).orElse(List.of());
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void restored() {
        if (contents != null) {
            contents.handles().reopen();
            state.handles.open.forEach(handle -> visitors.add(handle.client));
        }
    }

    @Override
    public void suspend() {
        if (contents != null) {
            contents.worker().finish();
        }
    }

    @Override
    public List<Share> shares() {
        List<Share> shares = new ArrayList<>(sharesOf(below.peer()));
        if (contents != null) {
            shares.addFirst(new Share(
                    state.root,
                    config.get(FolderType.NAME),
                    config.find(FolderType.MOUNT_POINT).orElse(""),
                    !config.get(FolderType.READONLY),
                    config.get(FolderType.AUTOMOUNT),
                    config.get(FolderType.SYMLINKS)));
        }
        return shares;
    }

    @Override
    public boolean serve(int root, HgcmCall call) {
        if (contents != null && root == state.root) {
            if (contents.worker().submit(call, contents.calls())) {
                visitors.add(call.client());
            }
            return true;
        }
        Folders rest = below.peer();
        return rest != null && rest.serve(root, call);
    }

    @Override
    public void closeHandlesOf(IntPredicate clients) {
        if (contents != null && visitors.removeIf(clients::test)) {
            contents.worker().afterCalls(() -> contents.handles().closeAllOf(clients));
        }
        Folders rest = below.peer();
        if (rest != null) {
            rest.closeHandlesOf(clients);
        }
    }

    private Contents open(DriverContext context, ConcurrentMap<String, Object> estate) {
        Tree tree = Tree.open(config.get(FolderType.PATH), config.get(FolderType.READONLY));
        Handles handles = new Handles(state.handles, tree, new Lending(estate), context.criticalSection());
        Worker worker = new Worker(context, tree.isLocal(), () -> {
            handles.release();
            tree.close();
        });
        FileCalls calls = new FileCalls(tree, handles, config.get(FolderType.SYMLINKS));
        return new Contents(handles, calls, worker);
    }
}
