package org.backplane.core.machine;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.backplane.core.pdm.Replacement;
import org.backplane.core.types.Catalog;
import org.backplane.core.types.Offer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Carries the coming and going of types to every machine. The platform runs one change at a time. */
record TypeChanges(Catalog catalog, List<VirtualMachine> machines) {
    private static final Logger LOG = LoggerFactory.getLogger(TypeChanges.class);

    /** See {@link Platform#offer}. */
    void offer(List<Offer> offers) {
        offers.forEach(catalog::add);
        switchTo(offers);
    }

    /** See {@link Platform#withdraw}. */
    void withdraw(List<Offer> offers) {
        List<Offer> orphaned = new ArrayList<>();
        for (Offer offer : offers) {
            if (catalog.remove(offer)) {
                orphaned.add(offer);
            }
        }
        for (int age = 0; ; age++) {
            List<Offer> standIns = versionsOf(orphaned, age);
            if (standIns.isEmpty()) {
                break;
            }
            if (switchTo(standIns)) {
                orphaned.removeIf(offer -> standIns.stream().anyMatch(offer::isVersionOf));
            }
        }
        if (!orphaned.isEmpty()) {
            List<Runnable> removals = new ArrayList<>();
            eachMachine(machine -> removals.add(machine.withdraw(orphaned)));
            removals.forEach(TypeChanges::contained);
            makeCurrent(versionsOf(orphaned, 0), false);
        }
    }

    void eachMachine(Consumer<VirtualMachine> action) {
        machines.forEach(machine -> contained(() -> action.accept(machine)));
    }

    /** For each type its latest offer, or the one before that, and so on, as far as there is one. */
    private List<Offer> versionsOf(List<Offer> types, int age) {
        return types.stream()
                .flatMap(type -> catalog.versionsOf(type).stream().skip(age).limit(1))
                .toList();
    }

    private boolean switchTo(List<Offer> offers) {
        List<VirtualMachine> locked = List.copyOf(machines);
        List<Replacement> prepared = new ArrayList<>();
        locked.forEach(machine -> machine.control().lock());
        try {
            locked.forEach(machine -> machine.prepareReplacements(offers, prepared));
            commit(prepared);
            if (!prepared.isEmpty()) {
                LOG.info("{} has taken over in {} devices", describe(offers), prepared.size());
            }
            makeCurrent(offers, !prepared.isEmpty());
            return true;
        } catch (RuntimeException e) {
            String reason = Objects.requireNonNullElse(e.getMessage(), e.toString());
            offers.forEach(offer -> offer.refuse(reason));
            LOG.warn("{} is refused, and the old code stays: {}", describe(offers), reason, e);
            return false;
        } finally {
            prepared.forEach(Replacement::abandon);
            locked.forEach(machine -> machine.control().unlock());
        }
    }

    private static void commit(List<Replacement> prepared) {
        for (int done = 0; done < prepared.size(); done++) {
            try {
                prepared.get(done).commit();
            } catch (RuntimeException e) {
                prepared.subList(0, done).forEach(replacement -> contained(replacement::undo));
                throw e;
            }
        }
    }

    private void makeCurrent(List<Offer> offers, boolean replacedCode) {
        offers.forEach(catalog::makeCurrent);
        eachMachine(machine -> machine.offered(offers, replacedCode));
    }

    private static String describe(List<Offer> offers) {
        return offers.stream()
                .map(offer -> offer.origin().bundle() + " " + offer.origin().version())
                .distinct()
                .collect(Collectors.joining(" with "));
    }

    /** One machine's trouble must not keep a change from the others. */
    private static void contained(Runnable action) {
        try {
            action.run();
        } catch (RuntimeException e) {
            LOG.warn("{}", e.getMessage(), e);
        }
    }
}
