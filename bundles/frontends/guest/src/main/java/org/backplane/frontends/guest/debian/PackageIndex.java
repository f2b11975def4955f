package org.backplane.frontends.guest.debian;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.backplane.api.config.BadInputException;

/** The newest version of each amd64 package of one source. Within a release, those fit each other. */
public final class PackageIndex {
    private static final List<String> PRIORITIES = List.of("standard", "important", "required");
    private static final Comparator<PackageEntry> BY_VERSION =
            Comparator.comparing(PackageEntry::version, Versions::compare);

    private final String source;
    private final Map<String, PackageEntry> packages = new HashMap<>();
    private final Map<String, List<PackageEntry>> providers = new HashMap<>();

    PackageIndex(String source, List<PackageEntry> entries) {
        this.source = source;
        for (PackageEntry entry : entries) {
            if (Set.of("amd64", "all").contains(entry.field("Architecture"))) {
                packages.merge(entry.name(), entry, (a, b) -> BY_VERSION.compare(a, b) >= 0 ? a : b);
            }
        }
        for (PackageEntry entry : packages.values()) {
            entry.provides()
                    .forEach(name -> providers
                            .computeIfAbsent(name, _ -> new ArrayList<>())
                            .add(entry));
        }
    }

    /** The package of that name, or else the most basic one that provides it. */
    public Optional<PackageEntry> find(String name) {
        return Optional.ofNullable(packages.get(name))
                .or(() -> providers.getOrDefault(name, List.of()).stream()
                        .min(Comparator.comparingInt(
                                        (PackageEntry entry) -> -PRIORITIES.indexOf(entry.field("Priority")))
                                .thenComparing(PackageEntry::name)));
    }

    public Optional<PackageEntry> newestMatching(String namePattern) {
        return packages.values().stream()
                .filter(entry -> entry.name().matches(namePattern))
                .max(BY_VERSION);
    }

    /**
     * The named packages, then all that they depend on.
     *
     * @param unwanted dependencies to do without
     * @throws BadInputException if the source lacks one
     */
    public List<PackageEntry> resolve(List<String> names, Predicate<String> unwanted) {
        record Need(List<String> alternatives, String neededBy) {}
        Deque<Need> needs = new ArrayDeque<>();
        names.forEach(name -> needs.add(new Need(List.of(name), "")));
        List<PackageEntry> chosen = new ArrayList<>();
        Set<String> satisfied = new HashSet<>();
        while (!needs.isEmpty()) {
            Need need = needs.remove();
            if (need.alternatives.stream().anyMatch(satisfied::contains)) {
                continue;
            }
            PackageEntry entry = need.alternatives.stream()
                    .flatMap(name -> find(name).stream())
                    .findFirst()
                    .orElseThrow(() -> missing(need.alternatives.getFirst(), need.neededBy));
            chosen.add(entry);
            satisfied.add(entry.name());
            satisfied.addAll(entry.provides());
            entry.dependencies().stream()
                    .filter(alternatives -> alternatives.stream().noneMatch(unwanted))
                    .forEach(alternatives -> needs.add(new Need(alternatives, entry.name())));
        }
        return chosen;
    }

    private BadInputException missing(String name, String neededBy) {
        String problem = source + " has no package '" + name + "'";
        if (!neededBy.isEmpty()) {
            return new BadInputException(problem + ", which " + neededBy + " needs");
        }
        List<String> similar = packages.keySet().stream()
                .filter(other -> other.startsWith(name))
                .sorted(Comparator.comparingInt(String::length).thenComparing(Comparator.naturalOrder()))
                .limit(5)
                .toList();
        return new BadInputException(problem + (similar.isEmpty() ? "" : "; similar: " + String.join(", ", similar)));
    }
}
