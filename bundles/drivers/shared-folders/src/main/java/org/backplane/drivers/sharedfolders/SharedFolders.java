package org.backplane.drivers.sharedfolders;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmService;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Task;
import org.backplane.api.state.State;
import org.backplane.drivers.sharedfolders.host.FileErrors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The service {@code VBoxSharedFolders}, after Linux's {@code shfl_hostintf.h}. It tells the guest which shares there are,
 * and passes calls on files down to their {@link Folder}. Not modelled: locks, search patterns, and clients that want
 * files by UTF-16 names, by backslashes or without regard to case.
 */
final class SharedFolders extends HgcmService {
    static final class Clients implements State {
        /** Those whose strings are UTF-8, and not UTF-16. */
        final List<Integer> utf8 = new ArrayList<>();

        /** Those who have cancelled a wait before it began. */
        final List<Integer> cancelled = new ArrayList<>();

        @Override
        public void validate() {
            State.requireRange("the count of clients", Math.max(utf8.size(), cancelled.size()), 0, MAX_CLIENTS);
        }
    }

    static final int MAX_SHARES = 64;
    static final int MAX_WAITS = 64;
    static final int CANCELLED = -70;

    private static final Logger LOG = LoggerFactory.getLogger(SharedFolders.class);
    private static final int MAX_CLIENTS = 1024;
    private static final int MF_UTF8 = 0x01;
    private static final int MF_AUTOMOUNT = 0x10;
    private static final int MS_NEW = 1;
    private static final int MAPPING_SIZE = 8;
    private static final int MIF_WRITABLE = 0x01;
    private static final int MIF_AUTO_MOUNT = 0x02;
    private static final int MIF_SYMLINK_CREATION = 0x10;

    private final Clients clients = new Clients();
    private final List<HgcmCall> waits = new ArrayList<>();
    private final Link<Folders> below;

    SharedFolders(DriverContext context) {
        super(context, "VBoxSharedFolders");
        Task announce = context.task("announce", this::announce);
        below = context.below(Folders.LUN, announce::schedule);
        below.onChange(announce::schedule);
    }

    @Override
    public State state() {
        return clients;
    }

    @Override
    protected void serve(HgcmCall call) throws HgcmException {
        switch (call.function()) {
            case Functions.CREATE,
                    Functions.CLOSE,
                    Functions.READ,
                    Functions.WRITE,
                    Functions.LIST,
                    Functions.INFORMATION,
                    Functions.REMOVE,
                    Functions.RENAME,
                    Functions.FLUSH,
                    Functions.READLINK,
                    Functions.SYMLINK -> passDown(call);
            case Functions.WAIT_FOR_MAPPINGS_CHANGES -> awaitChange(call);
            default -> call.complete(answer(call));
        }
    }

    /** A call on files is answered soon, and may have had its effect already. */
    @Override
    protected boolean abandon(HgcmCall call) {
        return waits.remove(call);
    }

    @Override
    protected void disconnected(int client) {
        forget(each -> each == client);
    }

    @Override
    protected void allDisconnected() {
        forget(_ -> true);
    }

    private int answer(HgcmCall call) throws HgcmException {
        switch (call.function()) {
            case Functions.QUERY_MAPPINGS -> {
                return queryMappings(call);
            }
            case Functions.QUERY_MAP_NAME -> {
                call.requireParameters(2);
                Wire.writeString(call.buffer(1), shareOf(call).name(), charsetOf(call));
            }
            case Functions.QUERY_MAP_INFO -> queryInfo(call);
            case Functions.MAP_FOLDER -> map(call);
            case Functions.UNMAP_FOLDER -> call.requireParameters(1);
            case Functions.SET_UTF8 -> note(clients.utf8, call);
            // Links are always shown as links: the guest follows them, in its own tree.
            case Functions.SET_SYMLINKS -> call.requireParameters(0);
            case Functions.CANCEL_MAPPINGS_CHANGES_WAITS -> cancelWaits(call);
            default -> throw new HgcmException(HgcmStatus.NOT_IMPLEMENTED);
        }
        return HgcmStatus.SUCCESS;
    }

    private void passDown(HgcmCall call) throws HgcmException {
        Folders folders = below.peer();
        if (folders == null || !folders.serve((int) call.number(0), call)) {
            throw new HgcmException(FileErrors.DEV_IO_ERROR);
        }
    }

    private int queryMappings(HgcmCall call) throws HgcmException {
        call.requireParameters(3);
        long flags = call.number(0);
        if ((flags & MF_UTF8) != 0) {
            note(clients.utf8, call);
        }
        List<Share> found = shares().stream()
                .filter(share -> share.automount() || (flags & MF_AUTOMOUNT) == 0)
                .toList();
        int room = Math.clamp(call.number(1), 0, call.buffer(2).size() / MAPPING_SIZE);
        List<Share> fitting = found.subList(0, Math.min(room, found.size()));
        ByteBuffer mappings = Wire.allocate(fitting.size() * MAPPING_SIZE);
        fitting.forEach(share -> mappings.putInt(MS_NEW).putInt(share.root()));
        call.buffer(2).write(0, MemorySegment.ofBuffer(mappings.flip()));
        call.setNumber(1, found.size());
        // With its sign turned, an error is a remark.
        return fitting.size() < found.size() ? -HgcmStatus.BUFFER_OVERFLOW : HgcmStatus.SUCCESS;
    }

    private void queryInfo(HgcmCall call) throws HgcmException {
        call.requireParameters(5);
        Share share = shareOf(call);
        Wire.writeString(call.buffer(1), share.name(), charsetOf(call));
        Wire.writeString(call.buffer(2), share.mountPoint(), charsetOf(call));
        call.setNumber(
                3,
                (share.writable() ? MIF_WRITABLE : 0)
                        | (share.automount() ? MIF_AUTO_MOUNT : 0)
                        | (share.symlinks() ? MIF_SYMLINK_CREATION : 0));
        call.setNumber(4, share.root());
    }

    private void map(HgcmCall call) throws HgcmException {
        call.requireParameters(4);
        if (!clients.utf8.contains(call.client()) || call.number(2) != '/') {
            throw new HgcmException(HgcmStatus.NOT_SUPPORTED);
        }
        String name = new String(Wire.string(call.buffer(0)).getBytes(ISO_8859_1), UTF_8);
        call.setNumber(1, find(share -> share.name().equals(name)).root());
    }

    private void awaitChange(HgcmCall call) throws HgcmException {
        call.requireParameters(1);
        if (clients.cancelled.removeIf(client -> client == call.client())) {
            throw new HgcmException(CANCELLED);
        }
        int version = version();
        if (call.number(0) != version) {
            call.setNumber(0, version);
            call.complete(HgcmStatus.SUCCESS);
        } else if (waits.size() < MAX_WAITS) {
            waits.add(call);
        } else {
            throw new HgcmException(HgcmStatus.OUT_OF_RESOURCES);
        }
    }

    private void cancelWaits(HgcmCall call) throws HgcmException {
        List<HgcmCall> own =
                waits.stream().filter(wait -> wait.client() == call.client()).toList();
        waits.removeAll(own);
        own.forEach(wait -> wait.complete(CANCELLED));
        if (own.isEmpty()) {
            note(clients.cancelled, call);
        }
    }

    private void announce() {
        int hidden = stacked().size() - shares().size();
        if (hidden > 0) {
            LOG.warn(
                    "The guest does not see {} of its shares: it takes {}, each with its own name", hidden, MAX_SHARES);
        }
        List<HgcmCall> waiting = List.copyOf(waits);
        waits.clear();
        for (HgcmCall call : waiting) {
            try {
                awaitChange(call);
            } catch (HgcmException e) {
                call.complete(e.status());
            }
        }
    }

    /** Positive. Roots are random, so it differs for other shares even in a machine that has been reverted. */
    private int version() {
        return Math.max(1, shares().stream().map(Share::root).toList().hashCode() & Integer.MAX_VALUE);
    }

    private List<Share> shares() {
        Map<String, Share> byName = new LinkedHashMap<>();
        stacked().forEach(share -> byName.putIfAbsent(share.name(), share));
        return List.copyOf(byName.values()).reversed().stream()
                .limit(MAX_SHARES)
                .toList();
    }

    private List<Share> stacked() {
        return Folder.sharesOf(below.peer());
    }

    private Share shareOf(HgcmCall call) throws HgcmException {
        long root = call.number(0);
        return find(share -> share.root() == root);
    }

    private Share find(Predicate<Share> wanted) throws HgcmException {
        return shares().stream()
                .filter(wanted)
                .findFirst()
                .orElseThrow(() -> new HgcmException(FileErrors.FILE_NOT_FOUND));
    }

    private Charset charsetOf(HgcmCall call) {
        return clients.utf8.contains(call.client()) ? UTF_8 : UTF_16LE;
    }

    private static void note(List<Integer> list, HgcmCall call) throws HgcmException {
        if (list.contains(call.client())) {
            return;
        }
        if (list.size() >= MAX_CLIENTS) {
            throw new HgcmException(HgcmStatus.OUT_OF_RESOURCES);
        }
        list.add(call.client());
    }

    private void forget(IntPredicate gone) {
        clients.utf8.removeIf(gone::test);
        clients.cancelled.removeIf(gone::test);
        Folders folders = below.peer();
        if (folders != null) {
            folders.closeHandlesOf(gone);
        }
    }
}
