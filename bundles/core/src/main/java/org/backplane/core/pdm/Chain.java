package org.backplane.core.pdm;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.LunType;
import org.backplane.core.types.Offer;
import org.jspecify.annotations.Nullable;

/** A LUN and the drivers that hang from it. */
final class Chain {
    private final DeviceSlot device;
    private final int lun;
    private volatile List<DriverSlot> drivers = List.of();
    private volatile @Nullable String alias;

    Chain(DeviceSlot device, int lun) {
        this.device = device;
        this.lun = lun;
    }

    DeviceSlot device() {
        return device;
    }

    int lun() {
        return lun;
    }

    String path() {
        return device.path() + "/" + lun;
    }

    Optional<String> alias() {
        return Optional.ofNullable(alias);
    }

    void setAlias(@Nullable String alias) {
        this.alias = alias;
    }

    LunType<?, ?> kind() {
        return top().kind();
    }

    /** From the top down. */
    List<DriverSlot> drivers() {
        return drivers;
    }

    void setDrivers(List<DriverSlot> drivers) {
        this.drivers = List.copyOf(drivers);
    }

    List<Offer> offers() {
        return drivers.stream().map(driver -> driver.current().offer()).toList();
    }

    /** @throws BadInputException listing the drivers */
    DriverSlot driver(String name) {
        return drivers.stream()
                .filter(driver -> driver.name().equals(name))
                .findFirst()
                .orElseThrow(() -> BadInputException.unknown(
                        "driver in " + path(),
                        name,
                        drivers.stream().map(DriverSlot::name).toList()));
    }

    /** Constructs a driver that is to join {@code neighbours}, and is not part of the chain yet. */
    DriverSlot construct(Offer offer, Map<String, String> settings, boolean fromRule, List<DriverSlot> neighbours) {
        List<String> taken = neighbours.stream().map(DriverSlot::name).toList();
        String name = offer.name();
        for (int number = 2; taken.contains(name); number++) {
            name = offer.name() + "#" + number;
        }
        DriverSlot driver = new DriverSlot(this, name, settings, fromRule);
        driver.setCurrent(Incarnation.construct(driver, offer, null));
        return driver;
    }

    /** Call inside the section. */
    void connect() {
        Joint<?> upper = top();
        for (DriverSlot driver : drivers) {
            Joint<?> lower = Objects.requireNonNull(driver.current().above());
            Objects.requireNonNull(upper).connectTo(lower);
            lower.connectTo(upper);
            upper = driver.current().luns().get(0);
        }
        if (upper != null) {
            upper.connectTo(null);
        }
    }

    /** @throws BadInputException naming what was needed and what was offered */
    void check(List<Offer> offers) {
        refuse(mismatch(kind(), offers));
    }

    /** The highest place at which a driver could be inserted. */
    OptionalInt placeFor(Offer offer) {
        return IntStream.rangeClosed(0, drivers.size())
                .filter(place -> mismatch(kind(), offersWith(offer, place)).isEmpty())
                .findFirst();
    }

    List<Offer> offersWith(Offer offer, int place) {
        List<Offer> offers = new ArrayList<>(offers());
        offers.add(place, offer);
        return offers;
    }

    /** Checks the chain as it will be once its members have new code. */
    void checkFits(Function<Slot, Incarnation> future) {
        Joint<?> joint = future.apply(device).luns().get(lun);
        if (joint != null) {
            refuse(mismatch(
                    joint.kind(),
                    drivers.stream().map(future).map(Incarnation::offer).toList()));
        } else if (!drivers.isEmpty()) {
            refuse(Optional.of("the new code has no such LUN"));
        }
    }

    private Joint<?> top() {
        return Objects.requireNonNull(device.current().luns().get(lun));
    }

    private void refuse(Optional<String> mismatch) {
        if (mismatch.isPresent()) {
            throw new BadInputException(path() + ": " + mismatch.get());
        }
    }

    private Optional<String> mismatch(LunType<?, ?> kind, List<Offer> offers) {
        Optional<LunType<?, ?>> needed = Optional.of(kind);
        String upper = device.path();
        for (Offer offer : offers) {
            DriverType type = offer.as(DriverType.class);
            if (needed.isEmpty()) {
                return Optional.of("%s is a back end and needs nothing below it, but %s offers %s there"
                        .formatted(upper, offer.name(), describe(type.offers())));
            }
            if (!needed.get().equals(type.offers())) {
                String wanted = describe(needed.get());
                String offered = describe(type.offers());
                return Optional.of("%s needs %s below it, but %s offers %s"
                        .formatted(
                                upper,
                                wanted,
                                offer.name(),
                                offered.equals(wanted) ? "another bundle's copy of that interface" : offered));
            }
            needed = type.needs();
            upper = offer.name();
        }
        return Optional.empty();
    }

    private static String describe(LunType<?, ?> kind) {
        return kind.name() + " (" + kind.lower().getSimpleName() + ")";
    }
}
