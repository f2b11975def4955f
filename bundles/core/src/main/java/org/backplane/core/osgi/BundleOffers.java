package org.backplane.core.osgi;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.function.Predicate;
import org.backplane.api.machine.Origin;
import org.backplane.core.gate.Threads;
import org.backplane.core.gate.Waiting;
import org.backplane.core.machine.Platform;
import org.backplane.core.types.Offer;
import org.osgi.framework.Bundle;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides when the types of a bundle, which come and go one by one, reach the platform.
 *
 * <p>An update stops the old bundle before anybody knows whether the new one works. So the offers of a bundle that is
 * being updated only lapse: they stand, and their code runs on, until successors have taken over or the bundle is
 * stopped for good. The successors wait for each other, so that a version takes over as a whole or not at all.
 */
final class BundleOffers {
    private static final Logger LOG = LoggerFactory.getLogger(BundleOffers.class);

    /** Nothing tells when a bundle has published all that it will, so one that has dropped a type is waited out. */
    private static final Duration LAST_TYPE_PATIENCE = Duration.ofSeconds(2);

    private enum Stage {
        WAITING,
        OFFERED,
        LAPSED
    }

    private static final class Entry {
        final Bundle bundle;
        final Offer offer;
        Stage stage = Stage.WAITING;
        boolean dropped;

        Entry(Bundle bundle, Offer offer) {
            this.bundle = bundle;
            this.offer = offer;
        }
    }

    private final Platform platform;
    private final List<Entry> entries = new ArrayList<>();
    private final Map<Bundle, CountDownLatch> timeouts = new HashMap<>();

    BundleOffers(Platform platform) {
        this.platform = platform;
    }

    synchronized void published(Bundle bundle, Offer offer) {
        cancelTimeout(bundle);
        entries.add(new Entry(bundle, offer));
        if (stillExpected(bundle, offer.origin()).isEmpty()) {
            offerWaiting(bundle);
            return;
        }
        CountDownLatch cancelled = new CountDownLatch(1);
        timeouts.put(bundle, cancelled);
        Threads.start("backplane/bundle", () -> {
            Waiting.forLatch(cancelled, LAST_TYPE_PATIENCE);
            giveUpWaiting(bundle, offer.origin(), cancelled);
        });
    }

    /** A running bundle has taken one type back. */
    synchronized void unpublished(Offer offer) {
        withdraw(entry -> entry.offer.equals(offer));
    }

    /** What a bundle has offered in vain goes, and the rest stands until it has a successor. */
    synchronized void updating(Bundle bundle) {
        cancelTimeout(bundle);
        withdraw(entry -> entry.bundle.equals(bundle)
                && (entry.stage == Stage.WAITING || entry.offer.refusal().isPresent()));
        in(bundle, Stage.OFFERED).forEach(entry -> entry.stage = Stage.LAPSED);
    }

    synchronized void stoppedForGood(Bundle bundle) {
        cancelTimeout(bundle);
        withdraw(entry -> entry.bundle.equals(bundle));
    }

    private synchronized void giveUpWaiting(Bundle bundle, Origin origin, CountDownLatch timeout) {
        if (timeouts.remove(bundle, timeout)) {
            for (Entry old : stillExpected(bundle, origin)) {
                LOG.warn("The {} is not in version {}, and stays until its bundle goes", old.offer, origin.version());
                old.dropped = true;
            }
            offerWaiting(bundle);
        }
    }

    /** The types that another version of this bundle offers, in its place or beside it, and that this one does not. */
    private List<Entry> stillExpected(Bundle bundle, Origin origin) {
        List<Offer> own = entries.stream()
                .filter(entry -> entry.bundle.equals(bundle) && entry.stage != Stage.LAPSED)
                .map(entry -> entry.offer)
                .toList();
        return entries.stream()
                .filter(other -> !other.dropped && other.offer.origin().bundle().equals(origin.bundle()))
                .filter(other -> other.offer.refusal().isEmpty() && own.stream().noneMatch(other.offer::isVersionOf))
                .toList();
    }

    private void offerWaiting(Bundle bundle) {
        List<Entry> waiting = in(bundle, Stage.WAITING);
        waiting.forEach(entry -> entry.stage = Stage.OFFERED);
        List<Offer> offers = waiting.stream().map(entry -> entry.offer).toList();
        platform.offer(offers.toArray(Offer[]::new));
        withdraw(old -> old.bundle.equals(bundle)
                && old.stage == Stage.LAPSED
                && offers.stream().anyMatch(fresh -> fresh.refusal().isEmpty() && fresh.isVersionOf(old.offer)));
    }

    private void withdraw(Predicate<Entry> which) {
        List<Entry> going = entries.stream().filter(which).toList();
        if (entries.removeAll(going)) {
            platform.withdraw(going.stream().map(entry -> entry.offer).toArray(Offer[]::new));
        }
    }

    private void cancelTimeout(Bundle bundle) {
        Optional.ofNullable(timeouts.remove(bundle)).ifPresent(CountDownLatch::countDown);
    }

    private List<Entry> in(Bundle bundle, Stage stage) {
        return entries.stream()
                .filter(entry -> entry.bundle.equals(bundle) && entry.stage == stage)
                .toList();
    }
}
