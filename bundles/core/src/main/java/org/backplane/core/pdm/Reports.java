package org.backplane.core.pdm;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.ChainReport;
import org.backplane.api.machine.DeviceDetails;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.machine.InstanceReport;
import org.backplane.api.machine.Origin;
import org.backplane.api.machine.QueueReport;
import org.backplane.api.machine.ThreadReport;
import org.backplane.api.state.StateTree;
import org.backplane.core.bus.Resource;
import org.backplane.core.pci.PciAddress;
import org.backplane.core.tools.GatedQueue;
import org.backplane.core.tools.GatedThread;
import org.backplane.core.tools.Tally;

/** Describes a machine's instances in values that refer to no bundle. */
public final class Reports {
    private record DriverView(
            String name,
            String type,
            String status,
            Optional<String> failure,
            Origin origin,
            Map<String, String> settings,
            List<String> resources)
            implements InstanceReport {}

    private record DeviceView(
            String name,
            String type,
            String status,
            Optional<String> failure,
            Origin origin,
            Map<String, String> settings,
            List<String> resources,
            List<ChainReport> chains)
            implements DeviceReport {}

    private record ChainView(int lun, String kind, Optional<String> alias, List<InstanceReport> drivers)
            implements ChainReport {}

    private record Details(DeviceReport report, StateTree state, Map<String, Long> counters, Map<String, String> info)
            implements DeviceDetails {}

    private final Chassis chassis;
    private final Chains chains;

    public Reports(Chassis chassis, Chains chains) {
        this.chassis = chassis;
        this.chains = chains;
    }

    public List<DeviceReport> devices() {
        return chassis.devices.stream().map(Reports::report).toList();
    }

    /** The counters and info lines of a device's drivers come under their paths, such as {@code 0/tee/bytes}. */
    public DeviceDetails inspect(String name) {
        DeviceSlot device = chassis.device(name);
        Map<String, Long> counters = new LinkedHashMap<>();
        Map<String, String> info = new LinkedHashMap<>();
        return device.section.callWithin(Chassis.PATIENCE, () -> {
            for (Slot slot : device.members()) {
                String prefix = (slot.path() + "/").substring(name.length() + 1);
                Incarnation code = slot.current();
                code.resources(Tally.class).forEach(tally -> counters.put(prefix + tally.name(), tally.value()));
                for (InstanceServices.InfoLine line : code.resources(InstanceServices.InfoLine.class)) {
                    code.gate()
                            .run(() ->
                                    info.put(prefix + line.name(), line.value().get()));
                }
            }
            return new Details(report(device), device.current().state(), counters, info);
        });
    }

    /** All that a successor of the instance at a path would inherit. */
    public StateTree stateOf(String path) {
        Slot slot = chains.slotsAt(path).getFirst();
        return slot.section.callWithin(Chassis.PATIENCE, slot.current()::save);
    }

    public List<ThreadReport> threads() {
        return chassis.slots()
                .flatMap(slot ->
                        slot.current().resources(GatedThread.class).stream().map(thread -> thread.report(slot.path())))
                .toList();
    }

    public List<QueueReport> queues() {
        return chassis.slots()
                .flatMap(slot ->
                        slot.current().resources(GatedQueue.class).stream().map(queue -> queue.report(slot.path())))
                .toList();
    }

    /** The nodes that would build these devices again. Filters that rules have inserted are left to the rules. */
    public List<ConfigNode> config() {
        return config(driver -> !driver.isFromRule());
    }

    List<ConfigNode> config(Predicate<DriverSlot> listed) {
        return Stream.concat(chassis.devices.stream().map(device -> config(device, listed)), chains.rules().stream())
                .toList();
    }

    private static ConfigNode config(DeviceSlot device, Predicate<DriverSlot> listed) {
        List<ConfigNode> luns = device.chains().stream()
                .map(chain -> new ConfigNode(
                        Integer.toString(chain.lun()),
                        chain.alias().map(alias -> Map.of("alias", alias)).orElse(Map.of()),
                        chain.drivers().stream()
                                .filter(listed)
                                .map(driver -> node(driver, List.of()))
                                .toList()))
                .filter(lun -> !lun.values().isEmpty() || !lun.children().isEmpty())
                .toList();
        ConfigNode node = node(device, luns);
        return device.pciAddress()
                .map(address -> node.with(PciAddress.KEY.name(), address.toString()))
                .orElse(node);
    }

    private static ConfigNode node(Slot slot, List<ConfigNode> children) {
        return new ConfigNode(slot.current().offer().name(), slot.settings(), children);
    }

    private static DeviceReport report(DeviceSlot device) {
        List<ChainReport> chains = device.chains().stream()
                .<ChainReport>map(chain -> new ChainView(
                        chain.lun(),
                        chain.kind().name(),
                        chain.alias(),
                        chain.drivers().stream()
                                .map(driver -> report(driver, driver.name()))
                                .toList()))
                .toList();
        InstanceReport own = report(device, device.path());
        return new DeviceView(
                own.name(),
                own.type(),
                own.status(),
                own.failure(),
                own.origin(),
                own.settings(),
                own.resources(),
                chains);
    }

    private static InstanceReport report(Slot slot, String name) {
        Incarnation code = slot.current();
        return new DriverView(
                name,
                code.offer().name(),
                slot.isMissing() ? "missing" : code.gate().phase().name().toLowerCase(Locale.ROOT),
                code.failure(),
                code.offer().origin(),
                Collections.unmodifiableMap(slot.settings()),
                code.resources(Resource.class).stream()
                        .flatMap(resource -> resource.describe().stream())
                        .toList());
    }
}
