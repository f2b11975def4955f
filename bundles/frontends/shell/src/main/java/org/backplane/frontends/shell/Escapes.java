package org.backplane.frontends.shell;

/**
 * Gogo refuses two things that people type: a percent sign that starts no {@code %(expression)}, as in {@code loss=5%},
 * and an apostrophe between double quotes.
 */
final class Escapes {
    private Escapes() {}

    /** The line with both written so that Gogo takes them for text. */
    static String addTo(String line) {
        StringBuilder escaped = new StringBuilder();
        boolean inDoubleQuotes = false;
        for (int at = 0; at < line.length(); ) {
            char next = line.charAt(at);
            int end = at + 1;
            if (next == '\\') {
                end = Math.min(at + 2, line.length());
            } else if (next == '"') {
                inDoubleQuotes = !inDoubleQuotes;
            } else if (next == '\'' && !inDoubleQuotes) {
                end = endOf(line, at, '\'', '\'');
            } else if (line.startsWith("${", at)) {
                end = endOf(line, at + 1, '{', '}');
            } else if (line.startsWith("%(", at)) {
                end = endOf(line, at + 1, '(', ')');
            } else if (next == '%') {
                escaped.append('\\');
            }
            escaped.append(next == '\'' && inDoubleQuotes ? "\"\\'\"" : line.substring(at, end));
            at = end;
        }
        return escaped.toString();
    }

    /** The index after the bracket or quote that closes the one at {@code start}. */
    private static int endOf(String line, int start, char open, char close) {
        int depth = 1;
        int at = start + 1;
        for (; at < line.length() && depth > 0; at++) {
            depth += line.charAt(at) == close ? -1 : line.charAt(at) == open ? 1 : 0;
        }
        return at;
    }
}
