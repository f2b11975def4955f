package org.backplane.frontends.shell;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.backplane.frontends.shell.Views.ChainView;
import org.backplane.frontends.shell.Views.DetailsView;
import org.backplane.frontends.shell.Views.InstanceView;
import org.backplane.frontends.shell.Views.KeyView;
import org.backplane.frontends.shell.Views.TypeView;

/** The reports that are more than one table, as people read them. */
final class Texts {
    private static final int MAX_FREE_LUNS_LISTED = 4;

    private static final int LONGEST_VALUE = 64;

    private Texts() {}

    static String types(List<TypeView> types) {
        Table table = new Table().row("KIND", "NAME", "BUNDLE", "DESCRIPTION");
        for (TypeView type : types) {
            table.row(type.kind(), type.name(), type.bundle() + " " + type.version(), type.description());
            if (type.refusal() != null) {
                table.row("", "", "a later version was refused: " + type.refusal());
            }
        }
        return table.toString();
    }

    static String keys(List<TypeView> types) {
        Table keys = new Table().row("KEY", "DEFAULT", "TAKES", "MEANING");
        List<KeyView> all = types.stream().flatMap(type -> type.keys().stream()).toList();
        for (KeyView key : all) {
            String absent = key.required() ? "(required)" : "-";
            keys.row(
                    key.name(),
                    key.defaultValue() != null ? key.defaultValue() : absent,
                    key.syntax(),
                    key.description());
        }
        return types(types) + "\n" + (all.isEmpty() ? "It has no keys of its own.\n" : keys);
    }

    static String tree(List<InstanceView> devices) {
        Table table = new Table().row("INSTANCE", "STATE", "BUNDLE", "DETAILS");
        devices.forEach(device -> addInstance(table, "", device));
        return table.toString();
    }

    private static void addInstance(Table table, String indent, InstanceView instance) {
        List<String> details = instance.resources().isEmpty() ? settings(instance) : instance.resources();
        table.row(
                indent + instance.name(),
                instance.status(),
                instance.bundle() + " " + instance.version(),
                instance.failure() != null ? instance.failure() : String.join(", ", details));
        Map<Boolean, List<ChainView>> byUse = instance.chains().stream()
                .collect(Collectors.partitioningBy(
                        chain -> chain.alias() != null || !chain.drivers().isEmpty()));
        List<ChainView> free = byUse.getOrDefault(false, List.of());
        boolean tooManyToList = free.size() > MAX_FREE_LUNS_LISTED;
        for (ChainView chain : tooManyToList ? byUse.getOrDefault(true, List.of()) : instance.chains()) {
            String alias = chain.alias() == null ? "" : " (" + chain.alias() + ")";
            table.row(indent + "  " + chain.name() + alias, "", "", chain.kind() + " chain");
            chain.drivers().forEach(driver -> addInstance(table, indent + "    ", driver));
        }
        if (tooManyToList) {
            ChainView first = free.getFirst();
            table.row(
                    indent + "  " + first.name(),
                    "",
                    "",
                    "%s chain, the first of %d that are free".formatted(first.kind(), free.size()));
        }
    }

    private static List<String> settings(InstanceView instance) {
        return instance.settings().entrySet().stream()
                .map(setting -> setting.getKey() + "=" + setting.getValue())
                .toList();
    }

    static String details(DetailsView details) {
        InstanceView device = details.device();
        Table table = new Table()
                .row("name", device.name())
                .row("type", device.type())
                .row("bundle", device.bundle() + " " + device.version())
                .row("status", device.status());
        Stream.ofNullable(device.failure()).forEach(failure -> table.row("failure", failure));
        settings(device).forEach(setting -> table.row("setting", setting));
        device.resources().forEach(resource -> table.row("resource", resource));
        details.info().forEach(table::row);
        details.counters().forEach((name, count) -> table.row("counter." + name, count));
        addState(table, "state", details.state());
        return table.toString();
    }

    private static void addState(Table table, String path, Object value) {
        switch (value) {
            case Map<?, ?> fields -> fields.forEach((name, field) -> addState(table, path + "." + name, field));
            case List<?> items
            when items.stream().anyMatch(Map.class::isInstance) -> {
                for (int index = 0; index < items.size(); index++) {
                    addState(table, path + "[" + index + "]", items.get(index));
                }
            }
            case List<?> items ->
                table.row(path, items.stream().map(String::valueOf).collect(Collectors.joining(" ")));
            case Long number
            when number < 0 || number > 9 -> table.row(path, number + " (0x" + Long.toHexString(number) + ")");
            case String text
            when text.length() > LONGEST_VALUE ->
                table.row(path, text.substring(0, LONGEST_VALUE) + "... (--json has the rest)");
            default -> table.row(path, value);
        }
    }
}
