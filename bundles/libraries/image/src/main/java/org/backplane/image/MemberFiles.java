package org.backplane.image;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SequencedMap;
import org.backplane.api.config.BadInputException;
import org.backplane.image.format.*;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.HostFiles;
import org.backplane.image.format.Run;
import org.backplane.image.host.*;
import org.backplane.image.host.Access;
import org.backplane.image.host.FileNames;
import org.backplane.image.host.OpenFile;
import org.backplane.image.host.OpenFiles;

/** The files of one image of a chain. */
final class MemberFiles implements HostFiles, Closeable {
    private final OpenFiles owner;
    private final Territory territory;
    private final Path main;
    private final Access access;
    private final SequencedMap<Path, OpenFile> files = new LinkedHashMap<>();
    private boolean syncs = true;

    MemberFiles(OpenFiles owner, Territory territory, Path main, Access access) {
        this.owner = owner;
        this.territory = territory;
        this.main = main;
        this.access = access;
    }

    HostFile openMain() throws IOException {
        return open(main);
    }

    @Override
    public boolean isWritable() {
        return access == Access.WRITE;
    }

    @Override
    public HostFile open(String name) throws IOException {
        Optional<Path> found = territory.find(main, "extent", name);
        if (found.isEmpty() && (!name.contains("/") || Territory.isWindowsAbsolute(name))) {
            found = territory.findBeside(main, "extent", name);
        }
        return open(found.orElseThrow(
                () -> new BadInputException(main + ": its extent '" + FileNames.printable(name) + "' is missing")));
    }

    @Override
    public HostFile create(String name) throws IOException {
        return add(owner.create(FileNames.resolve(FileNames.folderOf(main), name)));
    }

    List<Path> paths() {
        return List.copyOf(files.keySet());
    }

    long usedBytes() throws IOException {
        long used = 0;
        for (OpenFile file : files.values()) {
            long length = file.length();
            long position = 0;
            while (position < length) {
                Run run = file.runAt(position, Math.ceilDiv(length - position, Image.SECTOR) * Image.SECTOR);
                used += run.kind() == Run.Kind.DATA ? Math.min(run.length(), length - position) : 0;
                position += run.length();
            }
        }
        return used;
    }

    /** As {@link OpenFile#setSyncs}, for all files, also those to come. */
    void setSyncs(boolean syncs) {
        this.syncs = syncs;
        files.values().forEach(file -> file.setSyncs(syncs));
    }

    void sync() throws IOException {
        for (OpenFile file : files.values()) {
            file.sync();
        }
    }

    void handOver() throws IOException {
        for (OpenFile file : files.values()) {
            file.handOver();
        }
    }

    @Override
    public void close() throws IOException {
        closeAll(files.values());
    }

    /** Closes each, whatever becomes of the others. */
    static void closeAll(Collection<? extends Closeable> all) throws IOException {
        IOException failure = null;
        for (Closeable one : all) {
            try {
                one.close();
            } catch (IOException e) {
                failure = Objects.requireNonNullElse(failure, e);
            }
        }
        if (failure != null) {
            throw failure;
        }
    }

    private HostFile open(Path real) throws IOException {
        OpenFile file = files.get(real);
        return file != null ? file : add(owner.open(real, access));
    }

    private HostFile add(OpenFile file) {
        file.setSyncs(syncs);
        files.put(file.path(), file);
        return file;
    }
}
