package org.backplane.drivers.sharedfolders;

import java.nio.ByteBuffer;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.drivers.sharedfolders.host.Access;
import org.backplane.drivers.sharedfolders.host.Descriptor;
import org.backplane.drivers.sharedfolders.host.FileErrors;
import org.backplane.drivers.sharedfolders.host.FileStatus;
import org.backplane.drivers.sharedfolders.host.SharePath;
import org.backplane.drivers.sharedfolders.host.Tree;
import org.jspecify.annotations.Nullable;

/** The function CREATE, which also opens and looks up. Its flags have the protocol's names without {@code SHFL_CF_}. */
final class Opener {
    private static final int LOOKUP = 0x1;
    private static final int DIRECTORY = 0x4;
    private static final int ACT_MASK_IF_EXISTS = 0xf0;
    private static final int ACT_FAIL_IF_EXISTS = 0x10;
    private static final int ACT_REPLACE_IF_EXISTS = 0x20;
    private static final int ACT_OVERWRITE_IF_EXISTS = 0x30;
    private static final int ACT_FAIL_IF_NEW = 0x100;
    private static final int ACCESS_READ = 0x1000;
    private static final int ACCESS_WRITE = 0x2000;
    private static final int ACCESS_ATTR_WRITE = 0x20000;
    private static final int ACCESS_APPEND = 0x40000;

    // The structure shfl_createparms, and its results.
    private static final int FLAGS = 12;
    private static final int INFO = 16;
    private static final int PARMS_SIZE = INFO + Wire.INFO_SIZE;
    private static final long NO_HANDLE = -1;
    private static final int FILE_NOT_FOUND = 2;
    private static final int FILE_EXISTS = 3;
    private static final int FILE_CREATED = 4;
    private static final int FILE_REPLACED = 5;

    private record Request(HgcmCall call, SharePath path, int flags, int mode) {
        boolean has(int flag) {
            return (flags & flag) != 0;
        }

        int ifExists() {
            return flags & ACT_MASK_IF_EXISTS;
        }

        boolean truncates() {
            return ifExists() == ACT_REPLACE_IF_EXISTS || ifExists() == ACT_OVERWRITE_IF_EXISTS;
        }

        Access access() {
            if (has(DIRECTORY)) {
                return Access.NONE;
            }
            if (!has(ACCESS_WRITE) && !truncates()) {
                return has(ACCESS_READ) ? Access.READ : Access.NONE;
            }
            if (has(ACCESS_APPEND)) {
                return has(ACCESS_READ) ? Access.READ_APPEND : Access.APPEND;
            }
            return has(ACCESS_READ) ? Access.READ_WRITE : Access.WRITE;
        }

        void answer(long handle, int result, @Nullable FileStatus status) throws HgcmException {
            ByteBuffer parms =
                    Wire.allocate(PARMS_SIZE).putLong(handle).putInt(result).putInt(flags);
            call.buffer(2).write(0, (status == null ? parms : Wire.putInfo(parms, status)).array());
        }
    }

    private final Tree tree;
    private final Handles handles;

    Opener(Tree tree, Handles handles) {
        this.tree = tree;
        this.handles = handles;
    }

    void create(HgcmCall call, Pace pace) throws HgcmException {
        call.requireParameters(3);
        ByteBuffer parms = Wire.read(call.buffer(2), PARMS_SIZE);
        Request request =
                new Request(call, Wire.path(call.buffer(1)), parms.getInt(FLAGS), parms.getInt(INFO + Wire.MODE));
        if (request.has(LOOKUP)) {
            FileStatus status = tree.find(request.path()).orElse(null);
            request.answer(NO_HANDLE, status == null ? FILE_NOT_FOUND : FILE_EXISTS, status);
            return;
        }
        handles.requireRoom();
        // Another program may make or remove the file in between, so each way falls back on the other.
        for (int attempt = 0; attempt < 3; attempt++) {
            if (openExisting(request, pace)) {
                return;
            }
            if (request.has(ACT_FAIL_IF_NEW)) {
                request.answer(NO_HANDLE, FILE_NOT_FOUND, null);
                return;
            }
            if (makeNew(request)) {
                return;
            }
        }
        throw new HgcmException(FileErrors.RESOURCE_BUSY);
    }

    private boolean openExisting(Request request, Pace pace) throws HgcmException {
        try (Descriptor pinned = tree.pin(request.path())) {
            if (pinned == null) {
                return false;
            }
            FileStatus status = pinned.status();
            requireFit(request, status);
            if (request.truncates()) {
                pace.beforeFreeing(status);
            }
            adopt(
                    request,
                    tree.open(pinned, status, request.access()),
                    request.truncates() ? FILE_REPLACED : FILE_EXISTS);
            return true;
        }
    }

    private void requireFit(Request request, FileStatus status) throws HgcmException {
        if (request.ifExists() == ACT_FAIL_IF_EXISTS) {
            // The protocol also allows success without a handle, but Linux would make EPERM of that.
            throw new HgcmException(FileErrors.ALREADY_EXISTS);
        }
        if (request.has(DIRECTORY) && !status.isDirectory()) {
            throw new HgcmException(FileErrors.NOT_A_DIRECTORY);
        }
        if (request.has(ACCESS_ATTR_WRITE)) {
            tree.requireWritable();
        }
    }

    private boolean makeNew(Request request) throws HgcmException {
        Descriptor made;
        try {
            made = request.has(DIRECTORY)
                    ? tree.makeDirectory(request.path(), request.mode())
                    : tree.makeFile(request.path(), request.mode(), request.access());
        } catch (HgcmException e) {
            if (e.status() == FileErrors.ALREADY_EXISTS) {
                return false;
            }
            throw e;
        }
        adopt(request, made, FILE_CREATED);
        return true;
    }

    /** Gives the guest a handle for the descriptor, or closes it. */
    private void adopt(Request request, Descriptor file, int result) throws HgcmException {
        Handle handle = null;
        try {
            if (result == FILE_REPLACED) {
                file.setSize(0);
            }
            FileStatus status = result == FILE_CREATED ? undoUmask(file, request.mode()) : file.status();
            handle = handles.add(request.call().client(), request.path(), request.access(), file, status);
            request.answer(handle.number, result, status);
        } catch (HgcmException e) {
            if (handle == null) {
                file.close();
            } else {
                handles.close(handle);
            }
            throw e;
        }
    }

    /** The guest has applied its own. */
    private static FileStatus undoUmask(Descriptor file, int mode) throws HgcmException {
        FileStatus status = file.status();
        if (((status.mode() ^ mode) & FileStatus.PERMISSIONS) == 0) {
            return status;
        }
        try {
            file.setPermissions(status, mode);
        } catch (HgcmException _) {
            return status; // A file system without modes, such as FAT.
        }
        return file.status();
    }
}
