package org.backplane.image.vmdk;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.image.format.HostFile;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.FormatErrors;

/**
 * The text that lists a disk's extents. People edit it, so any line end, case and spacing will do. Nothing of it is ever
 * rewritten but the digits of the content ID, where they stand.
 */
final class Descriptor {
    static final int MAX_LENGTH = 1 << 20;
    static final int MAX_EXTENTS = 4096;
    static final long MAX_SECTORS = 1L << 40;
    static final long NO_PARENT = 0xffffffffL;

    private static final int FLAGS = Pattern.CASE_INSENSITIVE | Pattern.DOTALL;
    private static final Pattern LINE = Pattern.compile("[^\r\n]+");
    private static final Pattern SIGNATURE =
            Pattern.compile("(?im)^[ \t]{0,80}(#[ \t]{0,80}Disk DescriptorFile|createType[ \t]{0,80}=)");
    private static final Pattern SETTING =
            Pattern.compile("\\s*+([\\w.-]++)\\s*+=\\s*+(?:\"([^\"]*+)\"|([^#\\s]*+)).*", FLAGS);
    private static final Pattern ACCESS = Pattern.compile("\\s*+(RW|RDONLY|NOACCESS)\\s.*", FLAGS);
    private static final Pattern EXTENT = Pattern.compile(
            "\\s*+(\\w++)\\s++(\\d{1,18}+)\\s++(\\w++)(?:\\s*+\"([^\"]++)\"|\\s++([^\"#\\s]++))?+"
                    + "(?:\\s++(\\d{1,18}+))?+(?:\\s++partitionUUID\\s.*|\\s*+#.*|\\s*+)",
            FLAGS);
    private static final Pattern CID = Pattern.compile("\\p{XDigit}{1,8}");
    private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");

    /** One extent. Its access and type are in upper case, and its length and start in bytes. */
    record Line(String access, long length, String type, String name, long start) {}

    /** A value, and the index in the text where it starts. */
    private record Setting(String value, int index) {}

    /**
     * Text with one character for each byte, or for each two if it is UTF-16, so that an index tells a position.
     *
     * @param skipped the length of the byte order mark
     */
    private record Text(String content, Charset units, int skipped) {
        static Text read(HostFile file, long position, int length) throws IOException {
            byte[] bytes =
                    Bytes.read(file, position, length, ByteOrder.BIG_ENDIAN).array();
            String start = HexFormat.of().formatHex(bytes, 0, Math.min(length, 3));
            Charset units = start.startsWith("fffe") ? UTF_16LE : start.startsWith("feff") ? UTF_16BE : ISO_8859_1;
            int skipped = start.equals("efbbbf") ? 3 : units.equals(ISO_8859_1) ? 0 : 2;
            String content = new String(bytes, skipped, length - skipped, units);
            int padding = content.indexOf(0);
            return new Text(padding < 0 ? content : content.substring(0, padding), units, skipped);
        }
    }

    private final HostFile file;
    private final long position;
    private final Text text;
    private final Map<String, Setting> settings = new HashMap<>();
    private final List<Line> extents = new ArrayList<>();

    Descriptor(HostFile file, long position, long length) throws IOException {
        if (length > MAX_LENGTH) {
            throw FormatErrors.damaged(file, "its descriptor is longer than " + MAX_LENGTH + " bytes");
        }
        this.file = file;
        this.position = position;
        text = Text.read(file, position, (int) length);
        List<String> extentLines = new ArrayList<>();
        for (Matcher line = LINE.matcher(text.content()); line.find(); ) {
            String content = line.group();
            Matcher setting = SETTING.matcher(content);
            if (setting.matches()) {
                int group = setting.group(2) == null ? 3 : 2;
                settings.putIfAbsent(
                        setting.group(1).toLowerCase(Locale.ROOT),
                        new Setting(setting.group(group), line.start() + setting.start(group)));
            } else if (ACCESS.matcher(content).matches()) {
                extentLines.add(content);
            } else if (!content.trim().isEmpty() && !content.trim().startsWith("#")) {
                // It may be a mistyped extent, and to skip it would shift the rest of the disk.
                throw badLine(content, "is neither a setting, an extent nor a comment");
            }
        }
        if (extentLines.size() > MAX_EXTENTS) {
            throw FormatErrors.unsupported(file, "more than " + MAX_EXTENTS + " extents");
        }
        extentLines.forEach(line -> extents.add(parseExtent(line)));
    }

    static boolean isIn(HostFile file) throws IOException {
        return file.length() <= MAX_LENGTH
                && SIGNATURE.matcher(Text.read(file, 0, 1 << 16).content()).find();
    }

    List<Line> extents() {
        return extents;
    }

    Optional<String> get(String key) {
        return raw(key).map(this::decode);
    }

    Optional<Long> cid(String key) {
        return raw(key).map(digits -> {
            if (!CID.matcher(digits).matches()) {
                throw FormatErrors.damaged(file, "its " + key + " is not a number of up to eight hexadecimal digits");
            }
            return Long.parseLong(digits, 16);
        });
    }

    /** Gives the content a new ID, durably, with as many digits as the old one. */
    void renewCid() throws IOException {
        Setting old = settings.get("cid");
        if (old == null || old.value().isEmpty()) {
            return;
        }
        int digits = old.value().length();
        long choices = (1L << (4 * digits)) - 2;
        long next =
                (Long.parseLong(old.value(), 16) + ThreadLocalRandom.current().nextLong(1, choices)) % choices;
        String value = HexFormat.of().toHexDigits(next, digits);
        int unit = text.units().equals(ISO_8859_1) ? 1 : 2;
        long at = position + text.skipped() + (long) old.index() * unit;
        file.write(at, MemorySegment.ofArray(value.getBytes(text.units())));
        file.sync();
        settings.put("cid", new Setting(value, old.index()));
    }

    private Line parseExtent(String line) {
        Matcher parts = EXTENT.matcher(line);
        if (!parts.matches()) {
            throw badLine(line, "is not like: RW 2048 FLAT \"disk-flat.vmdk\" 0");
        }
        long sectors = Long.parseLong(parts.group(2));
        long start = parts.group(6) == null ? 0 : Long.parseLong(parts.group(6));
        if (sectors > MAX_SECTORS || start > MAX_SECTORS) {
            throw badLine(line, "has a size or offset of more than " + MAX_SECTORS + " sectors");
        }
        String type = parts.group(3).toUpperCase(Locale.ROOT);
        String name = parts.group(4) == null ? parts.group(5) : parts.group(4);
        if (name == null && !type.equals("ZERO")) {
            throw badLine(line, "names no file");
        }
        return new Line(
                parts.group(1).toUpperCase(Locale.ROOT),
                sectors * Bytes.SECTOR,
                type,
                name == null ? "" : decode(name).replace('\\', '/'),
                start * Bytes.SECTOR);
    }

    private BadInputException badLine(String line, String problem) {
        String shown = line.substring(0, Math.min(line.length(), 100))
                .replaceAll("\\p{Cc}", " ")
                .trim();
        return FormatErrors.damaged(file, "its descriptor's line '" + shown + "' " + problem);
    }

    private Optional<String> raw(String key) {
        return Optional.ofNullable(settings.get(key.toLowerCase(Locale.ROOT)))
                .map(Setting::value)
                .filter(value -> !value.isEmpty());
    }

    /** Editors save as UTF-8 or windows-1252 without a thought for the encoding that the text declares. */
    private String decode(String value) {
        if (!text.units().equals(ISO_8859_1)) {
            return value;
        }
        byte[] bytes = value.getBytes(ISO_8859_1);
        Charset declared = raw("encoding")
                .filter(_ -> text.skipped() == 0)
                .map(name -> Charset.forName(name, UTF_8))
                .filter(charset -> !charset.equals(WINDOWS_1252) && !charset.equals(ISO_8859_1))
                .orElse(UTF_8);
        return Stream.of(declared, UTF_8)
                .map(charset -> new String(bytes, charset))
                .filter(decoded -> decoded.indexOf('\ufffd') < 0)
                .findFirst()
                .orElseGet(() -> new String(bytes, WINDOWS_1252));
    }
}
