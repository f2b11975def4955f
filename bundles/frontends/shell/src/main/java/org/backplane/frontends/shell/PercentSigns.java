package org.backplane.frontends.shell;

/** Gogo takes each percent sign for the start of {@code %(expression)}, and so refuses {@code loss=5%}. */
final class PercentSigns {
    private PercentSigns() {}

    /** The line with a backslash before each percent sign that Gogo would refuse. */
    static String escapeLone(String line) {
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
            escaped.append(line, at, end);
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
