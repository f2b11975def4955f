package org.backplane.core.gmm;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.config.Key;
import org.backplane.api.config.Sizes;
import org.backplane.api.memory.Priority;

/**
 * What a machine's configuration says about its memory.
 *
 * @param overcommit if not, all that the machine may need is kept free for it
 * @param largePages the first write to an untouched 2 MiB backs all of it with one chunk
 */
public record MemorySettings(long size, boolean pageFusion, Priority priority, boolean overcommit, boolean largePages) {
    private static final long MIN_SIZE = 1 << 20;
    private static final long MAX_SIZE = Gmm.CAPACITY;

    private static final Key<Long> MEMORY = Key.of("memory", "the size of the RAM", "a size", MemorySettings::parseSize)
            .orElse("512M");
    private static final Key<Boolean> PAGE_FUSION = Key.flag("page-fusion", "share equal pages with other machines");
    private static final Key<Priority> PRIORITY = Key.choice(
                    "priority", "who gives way when memory runs out", Priority.class)
            .orElse("normal");
    private static final Key<Boolean> NO_OVERCOMMIT = Key.flag("no-overcommit", "keep all of its memory free for it");
    private static final Key<Boolean> LARGE_PAGES = Key.flag("large-pages", "back the RAM 2 MiB at a time");

    /** Keys of a machine's root. */
    public static final List<Key<?>> KEYS = List.of(MEMORY, PAGE_FUSION, PRIORITY, NO_OVERCOMMIT, LARGE_PAGES);

    public static MemorySettings of(Config config) {
        return new MemorySettings(
                config.get(MEMORY),
                config.get(PAGE_FUSION),
                config.get(PRIORITY),
                !config.get(NO_OVERCOMMIT),
                config.get(LARGE_PAGES));
    }

    /** The value of every key. */
    public Map<String, String> values() {
        Map<String, String> values = new LinkedHashMap<>();
        values.put(MEMORY.name(), Sizes.format(size));
        values.put(PAGE_FUSION.name(), pageFusion ? "on" : "off");
        values.put(PRIORITY.name(), priority.name().toLowerCase(Locale.ROOT));
        values.put(NO_OVERCOMMIT.name(), overcommit ? "off" : "on");
        values.put(LARGE_PAGES.name(), largePages ? "on" : "off");
        return values;
    }

    private static long parseSize(String text) {
        long size = Sizes.parse(text);
        if (size < MIN_SIZE || size > MAX_SIZE || size % Pages.SIZE != 0) {
            throw new BadInputException("must be a multiple of 4K from 1M to %s, such as 512M, not '%s'"
                    .formatted(Sizes.format(MAX_SIZE), text));
        }
        return size;
    }
}
