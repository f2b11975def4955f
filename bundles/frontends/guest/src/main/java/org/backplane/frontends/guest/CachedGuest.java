package org.backplane.frontends.guest;

import java.io.IOException;
import java.io.Reader;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import org.backplane.api.guest.CommandChannel;
import org.backplane.api.guest.DemoGuest;
import org.backplane.api.guest.Progress;
import org.backplane.frontends.guest.debian.Deb;

/** A demo guest in the cache. */
record CachedGuest(Path kernel, Path initrd, long minimumMemory) implements DemoGuest {
    private static final String INITRD = "initrd.cpio";
    private static final String FACTS = "guest.properties";
    private static final long MIB = 1 << 20;
    private static final long KERNEL_MEMORY = 96 * MIB;
    private static final long ROOM_TO_WORK = 256 * MIB;
    private static final long USUAL_MEMORY = 512 * MIB;

    /** The guest in a folder, unless a part of it is missing or belongs to another kernel. */
    static Optional<DemoGuest> read(Base base, Path folder) throws IOException {
        Path initrd = folder.resolve(INITRD);
        Properties facts = new Properties();
        try (Reader reader = Files.newBufferedReader(folder.resolve(FACTS))) {
            facts.load(reader);
            boolean whole = base.isWhole()
                    && base.release().equals(facts.getProperty("release"))
                    && Long.toString(Files.size(initrd)).equals(facts.getProperty("size"));
            return whole
                    ? Optional.of(new CachedGuest(base.kernel(), initrd, Long.parseLong(facts.getProperty("memory"))))
                    : Optional.empty();
        } catch (NoSuchFileException | NumberFormatException incomplete) {
            return Optional.empty();
        }
    }

    static void write(Base base, Path folder, List<Deb> packages, Progress progress) throws IOException {
        Path initrd = folder.resolve(INITRD);
        long unpackedSize = RootFileSystem.write(initrd, base, packages, progress);
        // The archive is freed only after it has been unpacked, and the kernel keeps 64 bytes about each page.
        long files = Files.size(initrd) + unpackedSize;
        Properties facts = new Properties();
        facts.setProperty("release", base.release());
        facts.setProperty("size", Long.toString(Files.size(initrd)));
        facts.setProperty("memory", Long.toString(roundUp(KERNEL_MEMORY + files + files / 16, 16 * MIB)));
        try (Writer writer = Files.newBufferedWriter(folder.resolve(FACTS))) {
            facts.store(writer, null);
        }
    }

    /** A tmpfs as the root would refuse files beyond half of the RAM. Testing its ciphers takes a sixth of a boot. */
    @Override
    public String commandLine() {
        return "console=ttyS0 quiet rootfstype=ramfs cryptomgr.notests";
    }

    @Override
    public long defaultMemory() {
        return Math.max(USUAL_MEMORY, roundUp(minimumMemory + ROOM_TO_WORK, ROOM_TO_WORK / 2));
    }

    @Override
    public CommandChannel openCommandChannel() throws IOException {
        return new SerialCommandChannel();
    }

    private static long roundUp(long size, long step) {
        return Math.ceilDiv(size, step) * step;
    }
}
