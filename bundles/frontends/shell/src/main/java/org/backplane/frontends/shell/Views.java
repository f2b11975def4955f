package org.backplane.frontends.shell;

import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.backplane.api.config.Key;
import org.backplane.api.config.Sizes;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.machine.InstanceReport;
import org.backplane.api.machine.LockReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.QueueReport;
import org.backplane.api.machine.ThreadReport;
import org.backplane.api.machine.TypeReport;
import org.backplane.api.state.StateTree;
import org.jspecify.annotations.Nullable;

/** What reports hold. The names of these records' components are the keys of {@code --json}, which scripts rely on. */
final class Views {
    record MachineView(
            String name,
            String status,
            @Nullable String pauseReason,
            long memoryBytes,
            long residentBytes,
            double uptimeSeconds,
            Map<String, String> settings) {
        static MachineView of(Machine machine) {
            Map<String, String> settings = machine.config().values();
            return new MachineView(
                    machine.name(),
                    word(machine.status()),
                    machine.pauseReason().orElse(null),
                    Sizes.parse(settings.getOrDefault("memory", "0")),
                    machine.residentBytes(),
                    machine.uptime().toMillis() / 1000.0,
                    settings);
        }
    }

    record InstanceView(
            String name,
            String type,
            String status,
            @Nullable String failure,
            String bundle,
            String version,
            Map<String, String> settings,
            List<String> resources,
            List<ChainView> chains) {
        static InstanceView of(InstanceReport instance) {
            List<ChainView> chains = instance instanceof DeviceReport device
                    ? device.chains().stream()
                            .map(chain -> new ChainView(
                                    device.name() + "/" + chain.lun(),
                                    chain.alias().orElse(null),
                                    chain.kind(),
                                    chain.drivers().stream()
                                            .map(InstanceView::of)
                                            .toList()))
                            .toList()
                    : List.of();
            return new InstanceView(
                    instance.name(),
                    instance.type(),
                    instance.status(),
                    instance.failure().orElse(null),
                    instance.origin().bundle(),
                    instance.origin().version(),
                    instance.settings(),
                    instance.resources(),
                    chains);
        }
    }

    record ChainView(String name, @Nullable String alias, String kind, List<InstanceView> drivers) {}

    record DetailsView(InstanceView device, Object state, Map<String, Long> counters, Map<String, String> info) {}

    record TypeView(
            String name,
            String kind,
            String description,
            String bundle,
            String version,
            List<String> traits,
            List<KeyView> keys,
            @Nullable String refusal) {
        static TypeView of(TypeReport type) {
            return new TypeView(
                    type.info().name(),
                    word(type.kind()),
                    type.info().description(),
                    type.origin().bundle(),
                    type.origin().version(),
                    type.info().traits().stream().map(Views::word).sorted().toList(),
                    type.info().keys().stream().map(KeyView::of).toList(),
                    type.refusal().orElse(null));
        }
    }

    record KeyView(
            String name,
            String description,
            String syntax,
            boolean required,
            @Nullable String defaultValue) {
        static KeyView of(Key<?> key) {
            return new KeyView(
                    key.name(),
                    key.description(),
                    key.syntax(),
                    key.required(),
                    key.defaultText().orElse(null));
        }
    }

    record ThreadView(String machine, String owner, String name, String status) {
        static ThreadView of(String machine, ThreadReport thread) {
            return new ThreadView(machine, thread.owner(), thread.name(), thread.status());
        }
    }

    record LockView(String machine, String name, @Nullable String holder, long contentions, long waitedNanos) {
        static LockView of(String machine, LockReport lock) {
            return new LockView(
                    machine,
                    lock.name(),
                    lock.holder().orElse(null),
                    lock.contentions(),
                    lock.waited().toNanos());
        }
    }

    record QueueView(
            String machine, String owner, String name, int waiting, int capacity, long accepted, long refused) {
        static QueueView of(String machine, QueueReport queue) {
            return new QueueView(
                    machine,
                    queue.owner(),
                    queue.name(),
                    queue.waiting(),
                    queue.capacity(),
                    queue.accepted(),
                    queue.refused());
        }
    }

    private Views() {}

    /** Stored state as maps, lists, numbers and text, with bytes in hexadecimal. */
    static Object plain(Object value) {
        return switch (value) {
            case StateTree tree -> {
                Map<String, Object> fields = new LinkedHashMap<>();
                tree.fields().forEach((name, field) -> fields.put(name, plain(field)));
                yield fields;
            }
            case List<?> items -> items.stream().map(Views::plain).toList();
            case byte[] bytes -> HexFormat.of().formatHex(bytes);
            case Long _, Boolean _ -> value;
            default -> value.toString();
        };
    }

    static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
