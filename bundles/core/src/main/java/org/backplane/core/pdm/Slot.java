package org.backplane.core.pdm;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.backplane.api.config.Config;
import org.backplane.api.config.Key;
import org.backplane.api.pdm.Instance;
import org.backplane.core.bus.GuestLog;
import org.backplane.core.gate.Section;
import org.backplane.core.tools.OfferedInterface;
import org.backplane.core.types.Offer;
import org.jspecify.annotations.Nullable;

/** The place of a device or a driver in a machine: what stays when its code is replaced. */
abstract sealed class Slot permits DeviceSlot, DriverSlot {
    final Chassis chassis;
    final Section section;
    final GuestLog guestLog;

    private final String path;
    private volatile Map<String, String> settings;
    private volatile @Nullable Incarnation current;
    private volatile boolean missing;

    Slot(Chassis chassis, String path, Map<String, String> settings, Section section) {
        this.chassis = chassis;
        this.path = path;
        this.settings = settings;
        this.section = section;
        this.guestLog = chassis.guestLog(path);
    }

    /** The device that this is, or in whose chain it is. */
    abstract DeviceSlot device();

    /** Runs the type's constructor. */
    abstract Instance instantiate(Incarnation incarnation);

    /** The keys that the core reads itself. */
    List<Key<?>> coreKeys() {
        return List.of();
    }

    /** The name within the machine. */
    final String path() {
        return path;
    }

    final Map<String, String> settings() {
        return settings;
    }

    final void changeSetting(String key, String value) {
        Map<String, String> changed = new LinkedHashMap<>(settings);
        changed.put(key, value);
        settings = changed;
    }

    final boolean isConstructed() {
        return current != null;
    }

    final Incarnation current() {
        return Objects.requireNonNull(current);
    }

    final void setCurrent(Incarnation incarnation) {
        current = incarnation;
    }

    /** Whether the bundle has gone, and the machine waits for it. */
    final boolean isMissing() {
        return missing;
    }

    final void setMissing(boolean missing) {
        this.missing = missing;
    }

    final Config configFor(Offer offer) {
        return Config.check(
                path,
                Stream.concat(offer.info().keys().stream(), coreKeys().stream()).toList(),
                settings);
    }

    /** Proxies for what the instance offers of a type. */
    <T> Stream<T> offered(Class<T> type) {
        return current().resources(OfferedInterface.class).stream()
                .flatMap(offered -> offered.proxyAs(type, chassis.proxies).stream());
    }
}
