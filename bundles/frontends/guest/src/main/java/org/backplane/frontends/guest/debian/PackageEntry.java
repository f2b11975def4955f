package org.backplane.frontends.guest.debian;

import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What an index says about one package: the fields of its stanza that matter for fetching it. */
public record PackageEntry(Map<String, String> fields) {
    private static final Set<String> KEPT = Set.of(
            "Package",
            "Version",
            "Architecture",
            "Pre-Depends",
            "Depends",
            "Provides",
            "Priority",
            "Filename",
            "Size",
            "SHA256");

    /** Reads a {@code Packages} or {@code control} file. */
    static List<PackageEntry> parse(BufferedReader stanzas) throws IOException {
        List<PackageEntry> entries = new ArrayList<>();
        Map<String, String> fields = new HashMap<>();
        String field = "";
        String line;
        do {
            line = stanzas.readLine();
            if (line == null || line.isEmpty()) {
                if (fields.containsKey("Package")) {
                    entries.add(new PackageEntry(Map.copyOf(fields)));
                }
                fields.clear();
            } else if (Character.isWhitespace(line.charAt(0))) {
                if (fields.containsKey(field)) {
                    fields.merge(field, line, String::concat);
                }
            } else {
                field = line.substring(0, Math.max(0, line.indexOf(':')));
                if (KEPT.contains(field)) {
                    fields.put(
                            field.intern(), line.substring(field.length() + 1).strip());
                }
            }
        } while (line != null);
        return entries;
    }

    public String name() {
        return field("Package");
    }

    public String version() {
        return field("Version");
    }

    long size() {
        return field("Size").matches("\\d{1,18}") ? Long.parseLong(field("Size")) : 0;
    }

    /** The name under which apt stores the package. Nothing in it can lead out of a folder. */
    String fileName() {
        return (name() + "_" + version().replace(":", "%3a") + "_" + field("Architecture") + ".deb")
                .replaceAll("[^\\w.+~%-]", "_");
    }

    /** What the package needs, each as a list of alternatives, without versions. */
    List<List<String>> dependencies() {
        return Arrays.stream((field("Pre-Depends") + "," + field("Depends")).split(","))
                .filter(relation -> !relation.isBlank())
                .map(relation -> names(relation, "\\|"))
                .toList();
    }

    List<String> provides() {
        return field("Provides").isEmpty() ? List.of() : names(field("Provides"), ",");
    }

    String field(String name) {
        return fields.getOrDefault(name, "");
    }

    PackageEntry with(String name, String value) {
        Map<String, String> changed = new HashMap<>(fields);
        changed.put(name, value);
        return new PackageEntry(changed);
    }

    private static List<String> names(String relations, String separator) {
        return Arrays.stream(relations.split(separator))
                .map(relation -> relation.strip().split("[ (:]", 2)[0])
                .toList();
    }
}
