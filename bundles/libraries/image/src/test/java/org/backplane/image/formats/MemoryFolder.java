package org.backplane.image.formats;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.backplane.image.Formats;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.HostFiles;
import org.backplane.image.format.Layer;

/** Files in memory that can lose power, or fill up. As on a real disk, only a sector is written all or not at all. */
final class MemoryFolder {
    private static final int SECTOR = 512;
    private static final byte[] HOLE = new byte[SECTOR];

    /** Runs before each change to a file, and before each sync. An exception makes a write stop halfway. */
    interface Hook {
        void run() throws IOException;
    }

    private final Map<String, MemoryFile> files = new TreeMap<>();
    Hook beforeChange = () -> {};
    int writes;
    int syncs;

    static MemoryFolder copyOf(Path folder) throws IOException {
        MemoryFolder copy = new MemoryFolder();
        try (Stream<Path> paths = Files.list(folder)) {
            for (Path path : paths.filter(Files::isRegularFile).toList()) {
                HostFile file = copy.file(path.getFileName().toString());
                file.write(0, MemorySegment.ofArray(Files.readAllBytes(path)));
                file.sync();
            }
        }
        return copy;
    }

    void saveTo(Path folder) throws IOException {
        for (MemoryFile file : files.values()) {
            if (file.changed) {
                byte[] bytes = new byte[(int) file.length];
                file.read(0, MemorySegment.ofArray(bytes));
                Files.write(folder.resolve(file.name), bytes);
            }
        }
    }

    HostFile file(String name) {
        return files.computeIfAbsent(name, MemoryFile::new);
    }

    Layer open(String format, boolean writable) throws IOException {
        return Formats.named(format).open(file("disk"), new HostFiles() {
            @Override
            public boolean isWritable() {
                return writable;
            }

            @Override
            public HostFile open(String name) {
                return file(name);
            }

            @Override
            public HostFile create(String name) {
                return file(name);
            }
        });
    }

    /** The files after a crash, which each unsynced sector and length survives with some chance. 1 is a kill. */
    MemoryFolder crashed(double chance, Random random) {
        MemoryFolder after = new MemoryFolder();
        files.forEach((name, file) -> {
            MemoryFile copy = (MemoryFile) after.file(name);
            copy.changed = file.changed;
            copy.sectors.putAll(file.sectors);
            copy.length = random.nextDouble() < chance ? file.length : file.syncedLength;
            file.earlier.forEach((sector, versions) -> {
                if (random.nextDouble() >= chance) {
                    copy.sectors.put(sector, versions.get(random.nextInt(versions.size())));
                }
            });
            copy.sectors.keySet().removeIf(sector -> sector * SECTOR >= copy.length);
            copy.syncedLength = copy.length;
        });
        return after;
    }

    private final class MemoryFile implements HostFile {
        final String name;
        final Map<Long, byte[]> sectors = new HashMap<>();

        /** What each sector has held since the last sync, but for its present content. */
        final Map<Long, List<byte[]>> earlier = new HashMap<>();

        long length;
        long syncedLength;
        boolean changed;

        MemoryFile(String name) {
            this.name = name;
        }

        @Override
        public Path path() {
            return Path.of(name);
        }

        @Override
        public long length() {
            return length;
        }

        @Override
        public void read(long position, MemorySegment into) {
            for (long done = 0; done < into.byteSize(); ) {
                int skip = (int) ((position + done) % SECTOR);
                int count = (int) Math.min(SECTOR - skip, into.byteSize() - done);
                MemorySegment.copy(
                        sectors.getOrDefault((position + done) / SECTOR, HOLE), skip, into, JAVA_BYTE, done, count);
                done += count;
            }
        }

        @Override
        public void write(long position, MemorySegment from) throws IOException {
            writes++;
            try {
                beforeChange.run();
            } catch (IOException e) {
                store(position, from.asSlice(0, Math.max(0, ((position + from.byteSize() / 2) & -SECTOR) - position)));
                throw e;
            }
            store(position, from);
        }

        @Override
        public void punchHole(long position, long length) throws IOException {
            beforeChange.run();
            store(position, MemorySegment.ofArray(new byte[Math.clamp(this.length - position, 0, (int) length)]));
        }

        @Override
        public void setLength(long length) throws IOException {
            beforeChange.run();
            changed = true;
            this.length = length;
            sectors.keySet().removeIf(sector -> sector * SECTOR >= length);
        }

        @Override
        public void sync() throws IOException {
            syncs++;
            beforeChange.run();
            earlier.clear();
            syncedLength = length;
        }

        private void store(long position, MemorySegment from) {
            changed |= length > 0;
            for (long done = 0; done < from.byteSize(); ) {
                long sector = (position + done) / SECTOR;
                int skip = (int) ((position + done) % SECTOR);
                int count = (int) Math.min(SECTOR - skip, from.byteSize() - done);
                byte[] old = sectors.getOrDefault(sector, HOLE);
                byte[] next = old.clone();
                MemorySegment.copy(from, JAVA_BYTE, done, next, skip, count);
                if (!Arrays.equals(old, next)) {
                    earlier.computeIfAbsent(sector, _ -> new ArrayList<>()).add(old);
                    sectors.put(sector, next);
                }
                done += count;
                length = Math.max(length, position + done);
            }
        }
    }
}
