package org.backplane.drivers.diskfilters;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.Medium;
import org.backplane.api.config.Key;

/** Sectors as a user lists them: {@code 7+2048-4095}. */
record SectorRanges(List<Range> ranges) {
    static final SectorRanges NONE = new SectorRanges(List.of());

    private static final Pattern RANGE = Pattern.compile("(\\d+)(?:-(\\d+))?");

    /** Both ends are part of it. */
    record Range(long first, long last) {}

    static Key<SectorRanges> key(String name, String description) {
        return Key.of(name, description, "512-byte sectors such as 7, 0-99 or 7+2048-4095", SectorRanges::parse)
                .optional();
    }

    private static SectorRanges parse(String text) {
        return new SectorRanges(
                Stream.of(text.split("[+,]", -1)).map(SectorRanges::parseRange).toList());
    }

    private static Range parseRange(String text) {
        Matcher ends = RANGE.matcher(text.strip());
        if (!ends.matches()) {
            throw new IllegalArgumentException();
        }
        long first = Long.parseLong(ends.group(1));
        long last = ends.group(2) == null ? first : Long.parseLong(ends.group(2));
        if (first > last) {
            throw new IllegalArgumentException();
        }
        return new Range(first, last);
    }

    boolean touch(BlockRequest request) {
        long first = request.offset() / Medium.SECTOR_SIZE;
        long end = first + request.length() / Medium.SECTOR_SIZE;
        return first < end && ranges.stream().anyMatch(range -> range.first() < end && range.last() >= first);
    }
}
