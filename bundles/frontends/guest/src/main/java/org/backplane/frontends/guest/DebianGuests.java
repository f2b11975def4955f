package org.backplane.frontends.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.zip.CRC32;
import org.backplane.api.config.UserCache;
import org.backplane.api.guest.CommandChannel;
import org.backplane.api.guest.DemoGuest;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.guest.Firmware;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.frontends.guest.debian.Deb;
import org.backplane.frontends.guest.debian.PackageEntry;
import org.backplane.frontends.guest.debian.PackageIndex;
import org.backplane.frontends.guest.debian.PackageSource;
import org.jspecify.annotations.Nullable;
import org.osgi.service.component.annotations.Component;

/** Makes demo guests in two cached steps: the base that all share, which is slow, and an initramfs for each. */
@Component
public final class DebianGuests implements DemoGuests {
    /** Raise this when the code makes something else of the same packages, so that cached guests are made anew. */
    private static final int RECIPE = 3;

    /** What packages need only for their installation scripts, which never run here. */
    private static final Set<String> INSTALLERS =
            Set.of("dpkg", "debconf", "ucf", "adduser", "init-system-helpers", "install-info", "ca-certificates-java");

    private final Cache cache;
    private final @Nullable String sourceSetting;

    public DebianGuests() {
        this(UserCache.folder("guests"), System.getenv(PackageSource.VARIABLE));
    }

    DebianGuests(Path cache, @Nullable String sourceSetting) {
        this.cache = new Cache(cache);
        this.sourceSetting = sourceSetting;
    }

    @Override
    public DemoGuest prepare(List<String> packages, Progress progress) throws IOException, InterruptedException {
        List<String> names = packages.stream()
                .map(name -> name.strip().toLowerCase(Locale.ROOT))
                .filter(name -> !name.isEmpty())
                .distinct()
                .sorted()
                .toList();
        String baseName = "base-" + fingerprint(Resources.text(Base.MODULE_LIST));
        Base base = new Base(cache.folder().resolve(baseName));
        Path entry = cache.folder().resolve("guest-" + fingerprint(baseName + names + RootFileSystem.ownFiles()));
        Optional<DemoGuest> cached = CachedGuest.read(base, entry);
        if (cached.isPresent()) {
            cache.touch(entry);
            return cached.get();
        }
        try (FileChannel _ = cache.lock(progress)) {
            if (CachedGuest.read(base, entry).isEmpty()) {
                make(base, entry, names, progress);
                cache.dropUnused("guest-*");
            }
        }
        return CachedGuest.read(base, entry).orElseThrow(() -> new IOException(entry + " has left the cache"));
    }

    @Override
    public Path firmware(Firmware kind, Progress progress) throws IOException, InterruptedException {
        return new CachedFirmware(cache, kind).get(() -> PackageSource.named(sourceSetting, cache.folder()), progress);
    }

    @Override
    public Optional<CommandChannel> takeOverCommands(Machine machine) throws IOException {
        return SerialCommandChannel.takeOver(machine);
    }

    private void make(Base base, Path entry, List<String> names, Progress progress)
            throws IOException, InterruptedException {
        List<Deb> packages = List.of();
        if (!base.isWhole() || !names.isEmpty()) {
            PackageSource source = PackageSource.named(sourceSetting, cache.folder());
            PackageIndex index = source.index(progress);
            List<PackageEntry> resolved = index.resolve(withEssentials(names, index), INSTALLERS::contains);
            if (!base.isWhole()) {
                List<Deb> parts = source.fetch(Base.packages(source, index), progress);
                cache.make(base.folder(), into -> new Base(into).unpack(parts, progress));
            }
            packages = source.fetch(resolved, progress);
        }
        List<Deb> debs = packages;
        cache.make(entry, into -> CachedGuest.write(base, into, debs, progress));
    }

    /**
     * Debian's programs count on these without saying so: a shell that finds them, where busybox's prefers its own
     * applets, and the descriptions of terminals, which a folder of packages may do without.
     */
    private static List<String> withEssentials(List<String> names, PackageIndex index) {
        List<String> wanted = new ArrayList<>(names);
        if (!names.isEmpty()) {
            wanted.add("dash");
            index.find("ncurses-base").ifPresent(terminals -> wanted.add(terminals.name()));
        }
        return wanted;
    }

    private static String fingerprint(String ingredients) {
        CRC32 checksum = new CRC32();
        checksum.update(RECIPE);
        checksum.update(ingredients.getBytes(UTF_8));
        return Long.toHexString(checksum.getValue());
    }
}
