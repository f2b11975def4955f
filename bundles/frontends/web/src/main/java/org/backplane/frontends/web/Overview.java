package org.backplane.frontends.web;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.backplane.api.config.Sizes;
import org.backplane.api.display.Area;
import org.backplane.api.display.Screen;
import org.backplane.api.display.VisibleRegions;
import org.backplane.api.machine.ChainReport;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.machine.InstanceReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.api.machine.Origin;
import org.jspecify.annotations.Nullable;

/**
 * What the page shows at one moment; {@code api.js} has the same shapes.
 *
 * @param refusals why deployed code could not take over
 */
record Overview(List<Summary> machines, @Nullable Chosen chosen, List<String> refusals) {
    record Summary(String name, String status, @Nullable String reason, long memory, long resident, long uptime) {
        static Summary of(Machine machine) {
            return new Summary(
                    machine.name(),
                    machine.status().name().toLowerCase(Locale.ROOT),
                    machine.pauseReason().orElse(null),
                    Sizes.parse(machine.config().values().getOrDefault("memory", "0")),
                    machine.residentBytes(),
                    machine.uptime().toSeconds());
        }
    }

    /**
     * @param identity tells it from an earlier machine of the same name
     * @param regions what seamless mode shows, while it is on
     */
    record Chosen(
            String name,
            int identity,
            List<Part> devices,
            List<Moment> snapshots,
            boolean hasScreen,
            @Nullable List<Area> regions,
            GuestDesktop.Ways sharing) {
        static Chosen of(Machine machine) {
            return new Chosen(
                    machine.name(),
                    System.identityHashCode(machine),
                    machine.devices().stream().map(Part::of).toList(),
                    machine.snapshots().list().stream()
                            .map(taken -> new Moment(
                                    taken.name(),
                                    taken.isCurrent(),
                                    taken.uptime().toSeconds()))
                            .toList(),
                    !machine.offers().of(Screen.class).isEmpty(),
                    machine.offers().of(VisibleRegions.class).stream()
                            .map(VisibleRegions::visibleRegions)
                            .filter(Objects::nonNull)
                            .flatMap(Optional::stream)
                            .findFirst()
                            .orElse(null),
                    new GuestDesktop(machine).ways());
        }
    }

    /** A device or a driver. Of its LUNs, those with neither a name nor a driver are left out. */
    record Part(
            String name,
            String status,
            @Nullable String failure,
            Origin origin,
            Map<String, String> settings,
            List<String> resources,
            List<Chain> chains) {
        static Part of(InstanceReport instance) {
            List<ChainReport> chains = instance instanceof DeviceReport device ? device.chains() : List.of();
            return new Part(
                    instance.name(),
                    instance.status(),
                    instance.failure().orElse(null),
                    instance.origin(),
                    instance.settings(),
                    instance.resources(),
                    chains.stream()
                            .filter(chain -> chain.alias().isPresent()
                                    || !chain.drivers().isEmpty())
                            .map(Chain::of)
                            .toList());
        }
    }

    record Chain(String name, String kind, List<Part> drivers) {
        static Chain of(ChainReport chain) {
            return new Chain(
                    chain.alias().orElse("LUN " + chain.lun()),
                    chain.kind(),
                    chain.drivers().stream().map(Part::of).toList());
        }
    }

    record Moment(String name, boolean current, long uptime) {}

    /** The machine that is wanted is chosen if it is there, and else the oldest. */
    static Overview of(Machines machines, Optional<String> wanted) {
        List<Machine> all = machines.list();
        Optional<Machine> chosen = all.stream()
                .filter(machine -> wanted.equals(Optional.of(machine.name())))
                .findFirst()
                .or(() -> all.stream().findFirst());
        return new Overview(
                all.stream().map(Summary::of).toList(),
                chosen.map(Chosen::of).orElse(null),
                machines.types().stream()
                        .flatMap(type -> type.refusal().map(why -> type.info().name() + ": " + why).stream())
                        .toList());
    }
}
