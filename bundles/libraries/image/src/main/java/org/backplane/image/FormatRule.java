package org.backplane.image;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.backplane.api.config.BadInputException;
import org.backplane.image.format.Format;
import org.backplane.image.format.HostFile;
import org.backplane.image.host.FileNames;
import org.backplane.image.host.OpenFiles;
import org.backplane.image.host.RawMark;
import org.backplane.image.raw.RawGuard;

/**
 * Which format a file is. A guest controls every byte of a raw image, so signatures count only where nothing else
 * decides, and there a raw image is kept from getting one unnoticed.
 *
 * <p>Names are those of the files themselves, not of links to them: all who open a file must come to the same answer.
 */
final class FormatRule {
    /** No other format goes by these names. The last two are the data of a flat VMDK. */
    private static final Pattern RAW_NAME = Pattern.compile("(?is).*(\\.raw|\\.iso|-flat\\.vmdk|-f\\d{3}\\.vmdk)");

    private static final Set<String> UNSUPPORTED =
            Set.of("vhdx", "avhdx", "qed", "ova", "gz", "xz", "bz2", "zst", "zip");

    private FormatRule() {}

    /** @throws BadInputException if the file contradicts its name, or could be of two formats */
    static Format decide(HostFile file) throws IOException {
        Path path = file.path();
        if (isSurelyRaw(path)) {
            return Formats.RAW;
        }
        List<Format> found = Signatures.in(file);
        Format named = Formats.byExtension(path).orElse(Formats.RAW);
        String extension = Formats.extensionOf(path);
        if (UNSUPPORTED.contains(extension)) {
            throw new BadInputException(path + ": ." + extension
                    + " files are not supported; unpack or convert it to one of " + String.join(", ", Formats.names()));
        }
        if (!named.equals(Formats.RAW)) {
            if (!found.isEmpty() && !found.contains(named)) {
                throw new BadInputException(path + " is named like a " + named.name() + " image but looks like "
                        + names(found) + "; rename it, or give its format");
            }
            return named;
        }
        if (found.size() > 1) {
            throw new BadInputException(
                    path + " looks like both " + names(found) + "; give its format, or its usual extension");
        }
        return found.isEmpty() ? Formats.RAW : found.getFirst();
    }

    /**
     * What keeps a raw image raw.
     *
     * @param stated whether somebody said that it is raw. Then it takes any data, provided that it can be marked.
     */
    static RawGuard guard(HostFile file, boolean stated) throws IOException {
        Path path = file.path();
        if (isSurelyRaw(path)) {
            return (_, _) -> {};
        }
        return (offset, data) -> {
            List<Format> found = Signatures.after(file, offset, data);
            if (!found.isEmpty() && !(stated && RawMark.putOn(path))) {
                throw new IOException(path + ": refused a write that would make this raw image look like "
                        + names(found) + "; give it a name that ends in .raw to allow that");
            }
        };
    }

    private static boolean isSurelyRaw(Path path) throws IOException {
        return RAW_NAME.matcher(FileNames.nameOf(path)).matches()
                || OpenFiles.isBlockDevice(path)
                || RawMark.isOn(path);
    }

    private static String names(List<Format> formats) {
        return formats.stream().map(Format::name).collect(Collectors.joining(" and "));
    }
}
