package org.backplane.core.types;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.driver.DriverType;
import org.backplane.api.machine.Origin;
import org.backplane.api.machine.TypeReport;
import org.backplane.api.pdm.TypeInfo;

/** All offers, and for each type the one from which new instances are made. */
public final class Catalog {
    private record Report(Kind kind, TypeInfo info, Origin origin, Optional<String> refusal) implements TypeReport {}

    private final List<Offer> offers = new ArrayList<>();
    private final List<Offer> current = new ArrayList<>();
    private final Map<String, ConcurrentMap<String, Object>> estates = new HashMap<>();

    public synchronized void add(Offer offer) {
        if (offer.kind() == Offer.Kind.DRIVER) {
            offer.as(DriverType.class).inherit(estates.computeIfAbsent(offer.name(), _ -> new ConcurrentHashMap<>()));
        }
        offers.add(offer);
    }

    /** Returns whether it was the current one, in which case its type now has none. */
    public synchronized boolean remove(Offer offer) {
        offers.remove(offer);
        return current.remove(offer);
    }

    public synchronized void makeCurrent(Offer offer) {
        current.removeIf(offer::isVersionOf);
        current.add(offer);
        offer.accept();
    }

    /** The offers of the same type, the latest first. */
    public synchronized List<Offer> versionsOf(Offer offer) {
        return offers.reversed().stream().filter(offer::isVersionOf).toList();
    }

    public synchronized List<Offer> current(Offer.Kind kind) {
        return current.stream()
                .filter(offer -> offer.kind() == kind)
                .sorted(Comparator.comparing(Offer::name))
                .toList();
    }

    public synchronized Optional<Offer> find(Offer.Kind kind, String name) {
        return current.stream()
                .filter(offer -> offer.kind() == kind && offer.name().equals(name))
                .findFirst();
    }

    /**
     * The current offer of that name.
     *
     * @throws BadInputException listing the valid names
     */
    public Offer get(Offer.Kind kind, String name) {
        return find(kind, name)
                .orElseThrow(() -> BadInputException.unknown(
                        kind.toString(),
                        name,
                        current(kind).stream().map(Offer::name).toList()));
    }

    public synchronized List<TypeReport> reports() {
        return Stream.of(TypeReport.Kind.values())
                .flatMap(kind -> current(Offer.Kind.valueOf(kind.name())).stream()
                        .<TypeReport>map(offer -> new Report(kind, offer.info(), offer.origin(), refusalAfter(offer))))
                .toList();
    }

    private Optional<String> refusalAfter(Offer offer) {
        return versionsOf(offer).stream()
                .takeWhile(later -> !later.equals(offer))
                .flatMap(later -> later.refusal().stream())
                .findFirst();
    }
}
