package org.backplane.frontends.common;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.backplane.api.config.BadInputException;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;

/** Monitors as users write them. */
public final class MonitorLayout {
    private static final Pattern MONITOR = Pattern.compile("(\\d{1,5})x(\\d{1,5})(?:\\+(\\d{1,5})\\+(\\d{1,5}))?");
    private static final int SHORTEST_SIDE = 64;
    private static final int LONGEST_SIDE = 16384;

    private MonitorLayout() {}

    /**
     * Reads {@code WIDTH HEIGHT}, or {@code WIDTHxHEIGHT[+X+Y]} for each monitor. One without a place is to the right of
     * the one before it.
     *
     * @throws BadInputException if the words are neither, or no picture can hold the monitors
     */
    public static List<Area> parse(List<String> words) {
        boolean isPair = words.size() == 2 && words.stream().allMatch(word -> word.matches("-?\\d+"));
        List<Area> monitors = new ArrayList<>();
        Area last = new Area(0, 0, 0, 0);
        for (String word : isPair ? List.of(String.join("x", words)) : words) {
            last = monitor(word, last);
            monitors.add(last);
        }
        long width = monitors.stream().mapToInt(Area::right).max().orElse(0);
        long height = monitors.stream().mapToInt(Area::bottom).max().orElse(0);
        if (width * height > Picture.MAX_PIXELS) {
            throw new BadInputException(
                    "%dx%d is too large; all monitors may span %d pixels".formatted(width, height, Picture.MAX_PIXELS));
        }
        return monitors;
    }

    private static Area monitor(String word, Area before) {
        Matcher parts = MONITOR.matcher(word);
        if (!parts.matches()) {
            throw new BadInputException(
                    "'" + word + "' is no size; write 1280 800, or for each monitor 1280x800 or 1280x800+X+Y");
        }
        IntUnaryOperator number = group -> Integer.parseInt(parts.group(group));
        int width = number.applyAsInt(1);
        int height = number.applyAsInt(2);
        if (Math.min(width, height) < SHORTEST_SIDE || Math.max(width, height) > LONGEST_SIDE) {
            throw new BadInputException(
                    "a monitor's sides are from %d to %d pixels, not %s".formatted(SHORTEST_SIDE, LONGEST_SIDE, word));
        }
        return parts.group(3) == null
                ? new Area(before.right(), before.y(), width, height)
                : new Area(number.applyAsInt(3), number.applyAsInt(4), width, height);
    }
}
