package org.backplane.drivers.guestproperties;

import java.util.Arrays;
import java.util.List;
import org.backplane.api.guest.GuestProperties;

/** Alternatives with {@code *} and {@code ?}. Guests write them, so they never become a regular expression. */
final class Patterns {
    static final int MAX_SIZE = 1024;

    private final List<int[]> alternatives;

    Patterns(String text) {
        alternatives = Arrays.stream((text.isEmpty() ? "*" : text).split("\\|", -1))
                .map(alternative -> alternative.codePoints().toArray())
                .toList();
    }

    boolean match(GuestProperties.Property property) {
        int[] name = property.name().codePoints().toArray();
        return alternatives.stream().anyMatch(pattern -> matches(pattern, name));
    }

    /** On a mismatch only the latest star takes more, so the work is at most the product of the lengths. */
    private static boolean matches(int[] pattern, int[] name) {
        int at = 0;
        int afterStar = -1;
        int starEnd = 0;
        for (int next = 0; next < name.length || at < pattern.length; ) {
            int wanted = at < pattern.length ? pattern[at] : -1;
            if (wanted == '*') {
                afterStar = ++at;
                starEnd = next;
            } else if (next < name.length && (wanted == '?' || wanted == name[next])) {
                at++;
                next++;
            } else if (afterStar >= 0 && starEnd < name.length) {
                at = afterStar;
                next = ++starEnd;
            } else {
                return false;
            }
        }
        return true;
    }
}
