package org.backplane.frontends.guest;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.backplane.api.guest.Firmware;
import org.backplane.api.guest.Progress;
import org.backplane.frontends.guest.debian.Deb;
import org.backplane.frontends.guest.debian.PackageEntry;
import org.backplane.frontends.guest.debian.PackageSource;

/** The image of one of Debian's firmware packages, in the cache. */
final class CachedFirmware {
    private static final String IMAGE = "firmware.bin";
    private static final String SIZE = "size";

    /** More than fits below 4 GiB. */
    private static final int MAX_PART_SIZE = 16 << 20;

    private final Cache cache;
    private final String packageName;

    /** The entry's files, each with the files of the package that make it up. */
    private final Map<String, List<String>> files;

    private final Path entry;

    CachedFirmware(Cache cache, Firmware kind) {
        this.cache = cache;
        packageName = kind == Firmware.BIOS ? "seabios" : "ovmf";
        files = kind == Firmware.BIOS
                ? Map.of(
                        IMAGE,
                        List.of("/usr/share/seabios/bios-256k.bin"),
                        Firmware.VGA_BIOS,
                        List.of("/usr/share/seabios/" + Firmware.VGA_BIOS))
                : Map.of(IMAGE, List.of("/usr/share/OVMF/OVMF_VARS_4M.fd", "/usr/share/OVMF/OVMF_CODE_4M.fd"));
        entry = cache.folder().resolve("firmware-" + packageName);
    }

    /** The image, which is fetched if the cache does not have all of it. */
    Path get(Supplier<PackageSource> source, Progress progress) throws IOException, InterruptedException {
        if (!isWhole()) {
            try (FileChannel _ = cache.lock(progress)) {
                if (!isWhole()) {
                    List<Deb> packages = fetch(source.get(), progress);
                    cache.make(entry, into -> unpack(packages, into, progress));
                }
            }
        }
        return entry.resolve(IMAGE);
    }

    private boolean isWhole() throws IOException {
        try {
            return Files.readString(entry.resolve(SIZE), StandardCharsets.ISO_8859_1)
                    .equals(sizeOfFiles(entry));
        } catch (NoSuchFileException incomplete) {
            return false;
        }
    }

    private List<Deb> fetch(PackageSource source, Progress progress) throws IOException, InterruptedException {
        PackageEntry found = source.index(progress)
                .find(packageName)
                .orElseThrow(() -> new IOException("this firmware is Debian's package " + packageName + ", which "
                        + source.name() + " does not have. Name an image with --firmware FILE, or set "
                        + PackageSource.VARIABLE + " to a Debian mirror, or to a folder that holds the package."));
        return source.fetch(List.of(found), progress);
    }

    private void unpack(List<Deb> packages, Path into, Progress progress) throws IOException {
        Map<String, byte[]> found = new HashMap<>();
        Unpacking.visit("Unpacking " + packageName, packages, progress, (path, file, content) -> {
            if (files.values().stream().anyMatch(parts -> parts.contains(path)) && file.getSize() > 0) {
                found.put(path, content.readNBytes(MAX_PART_SIZE));
            }
        });
        for (Map.Entry<String, List<String>> file : files.entrySet()) {
            join(file.getValue(), found, into.resolve(file.getKey()));
        }
        Files.writeString(into.resolve(SIZE), sizeOfFiles(into));
    }

    private String sizeOfFiles(Path folder) throws IOException {
        long size = 0;
        for (String name : files.keySet()) {
            size += Files.size(folder.resolve(name));
        }
        return Long.toString(size);
    }

    private void join(List<String> parts, Map<String, byte[]> found, Path file) throws IOException {
        try (OutputStream out = Files.newOutputStream(file)) {
            for (String part : parts) {
                byte[] bytes = found.get(part);
                if (bytes == null) {
                    throw new IOException(
                            "the package " + packageName + " lacks " + part + ". Name an image with --firmware FILE.");
                }
                out.write(bytes);
            }
        }
    }
}
