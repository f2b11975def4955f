package org.backplane.frontends.guest.debian;

import java.math.BigInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The order of versions that Debian's policy defines. */
final class Versions {
    private static final Pattern VERSION = Pattern.compile("(?:(\\d+):)?(.*?)(?:-([^-]*))?");
    private static final Pattern TEXT_THEN_NUMBER = Pattern.compile("(\\D*)(\\d*)");

    private Versions() {}

    static int compare(String left, String right) {
        Matcher a = VERSION.matcher(left);
        Matcher b = VERSION.matcher(right);
        if (!a.matches() || !b.matches()) {
            return left.compareTo(right);
        }
        int order = 0;
        for (int part = 1; order == 0 && part <= 3; part++) {
            order = comparePart(a.group(part) == null ? "" : a.group(part), b.group(part) == null ? "" : b.group(part));
        }
        return order;
    }

    private static int comparePart(String left, String right) {
        Matcher a = TEXT_THEN_NUMBER.matcher(left);
        Matcher b = TEXT_THEN_NUMBER.matcher(right);
        for (int i = 0, j = 0;
                (i < left.length() || j < right.length()) && a.find(i) && b.find(j);
                i = a.end(), j = b.end()) {
            int order = compareText(a.group(1), b.group(1));
            if (order == 0) {
                order = new BigInteger("0" + a.group(2)).compareTo(new BigInteger("0" + b.group(2)));
            }
            if (order != 0) {
                return order;
            }
        }
        return 0;
    }

    private static int compareText(String left, String right) {
        int order = 0;
        for (int i = 0; order == 0 && i < Math.max(left.length(), right.length()); i++) {
            order = Integer.compare(weight(left, i), weight(right, i));
        }
        return order;
    }

    /** A tilde sorts before the end of the text, and letters before all other characters. */
    private static int weight(String text, int index) {
        if (index >= text.length()) {
            return 0;
        }
        char c = text.charAt(index);
        return c == '~' ? -1 : Character.isLetter(c) ? c : c + 256;
    }
}
