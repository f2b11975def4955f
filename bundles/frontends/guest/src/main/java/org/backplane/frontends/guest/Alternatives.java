package org.backplane.frontends.guest;

import java.util.Collection;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The links, such as {@code cc} and {@code java}, that packages leave to {@code update-alternatives}. Their scripts never
 * run, so this finds the calls that are written out in full, and reads the tables that Java packages carry.
 */
final class Alternatives {
    private static final String LINK = "\\s+(/\\S+)\\s+\\S+\\s+(/[^\\s;]+)";
    private static final Pattern INSTALL = Pattern.compile("update-alternatives.*?--install" + LINK + "\\s+(\\S+)(.*)");
    private static final Pattern SLAVE = Pattern.compile("--slave" + LINK);
    private static final Pattern JAVA_TOOL = Pattern.compile("(?m)^\\w+ (\\S+) (/\\S+/bin/\\1)$");
    private static final Pattern JAVA_PRIORITY = Pattern.compile("(?m)^priority=(\\d+)$");

    record Link(String path, String target, int priority) {}

    private final Map<String, Link> links = new TreeMap<>();

    void readScript(String postinst) {
        String commands = postinst.replace("\\\n", " ").replaceAll("(?m)^\\s*#.*|[\"']", "");
        for (Matcher install = INSTALL.matcher(commands); install.find(); ) {
            offer(install.group(1), install.group(2), install.group(3));
            for (Matcher slave = SLAVE.matcher(install.group(4)); slave.find(); ) {
                offer(slave.group(1), slave.group(2), install.group(3));
            }
        }
    }

    void readJinfo(String jinfo) {
        Matcher priority = JAVA_PRIORITY.matcher(jinfo);
        String rank = priority.find() ? priority.group(1) : "0";
        for (Matcher tool = JAVA_TOOL.matcher(jinfo); tool.find(); ) {
            offer("/usr/bin/" + tool.group(1), tool.group(2), rank);
        }
    }

    /** For each path, the link with the highest priority. */
    Collection<Link> best() {
        return links.values();
    }

    private void offer(String path, String target, String priority) {
        if (!(path + target).contains("$")) {
            Link link = new Link(path, target, priority.matches("-?\\d{1,9}") ? Integer.parseInt(priority) : 0);
            links.merge(path, link, (first, second) -> second.priority > first.priority ? second : first);
        }
    }
}
