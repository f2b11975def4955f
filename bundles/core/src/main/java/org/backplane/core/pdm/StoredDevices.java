package org.backplane.core.pdm;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.driver.DriverType;
import org.backplane.api.state.StateTree;
import org.backplane.core.types.Catalog;
import org.backplane.core.types.Offer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A machine's devices and drivers in stored form: the nodes of its configuration, and in their order, each device
 * before its drivers, a list of {@link StoredInstance#fields}.
 */
public final class StoredDevices {
    private static final Logger LOG = LoggerFactory.getLogger(StoredDevices.class);
    private static final String INSTANCES = "instances";
    private static final String DECLINED = "declined";
    private static final Pattern DEVICE_NUMBER = Pattern.compile("-?\\d{1,9}");
    private static final Pattern DRIVER_NUMBER = Pattern.compile("(#\\d{1,9})?");

    /** A device, and its drivers in the order of its node. */
    record Family(StoredInstance device, List<StoredInstance> drivers) {}

    private final List<ConfigNode> nodes;
    private final StateTree tree;
    private final List<Family> families = new ArrayList<>();
    private final List<ChainRule> rules = new ArrayList<>();
    private final Map<String, StoredInstance> byPath = new LinkedHashMap<>();

    /**
     * Pairs the nodes with their state.
     *
     * @throws BadInputException if the two do not belong together
     */
    public StoredDevices(List<ConfigNode> nodes, StateTree tree) {
        this.nodes = nodes;
        this.tree = tree;
        Iterator<?> rest = list(INSTANCES).iterator();
        for (ConfigNode node : nodes) {
            if (node.name().equals(ChainRule.NODE)) {
                rules.add(ChainRule.of(node));
            } else {
                families.add(readFamily(node, rest));
            }
        }
        if (rest.hasNext()) {
            throw new BadInputException("the stored state has more devices than the stored configuration");
        }
    }

    static StoredDevices of(List<ConfigNode> nodes, List<StateTree> instances, Collection<String> declined) {
        return new StoredDevices(
                nodes,
                new StateTree(Map.of(
                        INSTANCES,
                        instances,
                        DECLINED,
                        declined.stream().sorted().toList())));
    }

    /** Every device and driver, the board's and the rules' among them, and then the rules. */
    public List<ConfigNode> nodes() {
        return nodes;
    }

    public StateTree tree() {
        return tree;
    }

    /** Refuses the first instance whose type is not installed, by name. */
    public void requireTypes(Catalog catalog) {
        for (Family family : families) {
            requireType(catalog, Offer.Kind.DEVICE, family.device());
            family.drivers().forEach(driver -> requireType(catalog, Offer.Kind.DRIVER, driver));
        }
    }

    /** Tells the drivers' types that nothing more will be built from this. */
    public void release(Catalog catalog) {
        for (StoredInstance stored : byPath.values()) {
            stored.reference()
                    .ifPresent(reference -> catalog.find(
                                    Offer.Kind.DRIVER, stored.node().name())
                            .ifPresent(offer -> release(offer, reference)));
        }
    }

    /** Closes what drivers have attached to a capture. */
    public static void closeAll(Map<String, InputStream> attachments) {
        attachments.forEach((path, data) -> {
            try {
                data.close();
            } catch (IOException | RuntimeException e) {
                LOG.warn("Cannot close what {} has attached: {}", path, e.toString(), e);
            }
        });
    }

    static void release(Offer offer, StateTree reference) {
        try {
            offer.as(DriverType.class).release(reference);
        } catch (RuntimeException | LinkageError e) {
            LOG.warn("The {} has failed to release {}: {}", offer, reference, e.toString(), e);
        }
    }

    List<Family> families() {
        return families;
    }

    List<ChainRule> rules() {
        return rules;
    }

    /** The types that attach themselves, but that the user had unplugged. */
    List<String> declined() {
        return list(DECLINED).stream().map(String::valueOf).toList();
    }

    Optional<StoredInstance> at(String path) {
        return Optional.ofNullable(byPath.get(path));
    }

    private Family readFamily(ConfigNode node, Iterator<?> rest) {
        StoredInstance device = read(node, rest, node.name(), DEVICE_NUMBER);
        List<StoredInstance> drivers = new ArrayList<>();
        for (ConfigNode lun : node.children()) {
            for (ConfigNode driver : lun.children()) {
                drivers.add(read(driver, rest, device.path() + "/" + lun.name() + "/" + driver.name(), DRIVER_NUMBER));
            }
        }
        return new Family(device, drivers);
    }

    private StoredInstance read(ConfigNode node, Iterator<?> rest, String stem, Pattern number) {
        if (!rest.hasNext() || !(rest.next() instanceof StateTree fields)) {
            throw new BadInputException("the stored state has nothing for " + stem);
        }
        StoredInstance stored = new StoredInstance(node, fields);
        String path = stored.path();
        if (!path.startsWith(stem)
                || !number.matcher(path.substring(stem.length())).matches()) {
            throw new BadInputException("the stored state has '" + path + "' where " + stem + " should be");
        }
        if (byPath.put(path, stored) != null) {
            throw new BadInputException("the stored state has " + path + " twice");
        }
        return stored;
    }

    private List<?> list(String field) {
        if (!(tree.fields().get(field) instanceof List<?> list)) {
            throw new BadInputException("the stored state has no list '" + field + "'");
        }
        return list;
    }

    private static void requireType(Catalog catalog, Offer.Kind kind, StoredInstance stored) {
        if (catalog.find(kind, stored.node().name()).isEmpty()) {
            throw new BadInputException("%s needs the %s '%s', which is not installed; deploy its bundle"
                    .formatted(stored.path(), kind, stored.node().name()));
        }
    }
}
