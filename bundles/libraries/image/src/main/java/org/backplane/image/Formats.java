package org.backplane.image;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.image.format.Format;
import org.backplane.image.host.FileNames;
import org.backplane.image.qcow2.Qcow2Format;
import org.backplane.image.raw.RawFormat;
import org.backplane.image.vdi.VdiFormat;
import org.backplane.image.vhd.VhdFormat;
import org.backplane.image.vmdk.VmdkFormat;

/** The formats that we know. */
public final class Formats {
    static final RawFormat RAW = new RawFormat();

    private static final List<Format> ALL =
            List.of(RAW, new Qcow2Format(), new VdiFormat(), new VhdFormat(), new VmdkFormat());

    /** Other names: QEMU calls VHD after Virtual PC. */
    private static final Map<String, String> ALIASES = Map.of("iso", "raw", "vpc", "vhd");

    private Formats() {}

    public static List<Format> all() {
        return ALL;
    }

    public static List<String> names() {
        return ALL.stream().map(Format::name).toList();
    }

    /**
     * The format that a user or an image calls so.
     *
     * @throws BadInputException if there is none
     */
    public static Format named(String name) {
        String lower = name.toLowerCase(Locale.ROOT);
        String wanted = ALIASES.getOrDefault(lower, lower);
        return ALL.stream()
                .filter(format -> format.name().equals(wanted))
                .findFirst()
                .orElseThrow(() -> BadInputException.unknown("format", FileNames.printable(name), names()));
    }

    /** The format that a file of this name is meant to have. */
    static Optional<Format> byExtension(Path file) {
        String extension = extensionOf(file);
        return ALL.stream()
                .filter(format -> format.extensions().contains(extension))
                .findFirst();
    }

    /** In lower case, and empty if there is none. */
    static String extensionOf(Path file) {
        String name = FileNames.nameOf(file);
        int dot = name.lastIndexOf('.');
        return dot < 0 ? "" : name.substring(dot + 1).toLowerCase(Locale.ROOT);
    }
}
