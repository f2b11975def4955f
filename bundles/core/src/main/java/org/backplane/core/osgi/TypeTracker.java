package org.backplane.core.osgi;

import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import org.backplane.api.board.Board;
import org.backplane.api.device.DeviceType;
import org.backplane.api.driver.DriverType;
import org.backplane.api.engine.Engine;
import org.backplane.api.machine.Origin;
import org.backplane.core.machine.Platform;
import org.backplane.core.types.Offer;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleEvent;
import org.osgi.framework.Constants;
import org.osgi.framework.ServiceReference;
import org.osgi.framework.SynchronousBundleListener;
import org.osgi.framework.startlevel.BundleStartLevel;
import org.osgi.framework.wiring.BundleWiring;
import org.osgi.util.tracker.ServiceTracker;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns services into offers, in a way that makes a plain OSGi update safe. An update stops the old bundle before
 * anybody knows whether the new one works, but unlike a stop or an uninstall it leaves the bundle marked as started. So
 * the offers of such a bundle only lapse: they stand, and their code runs on, until a successor has taken over or the
 * bundle is stopped for good.
 */
final class TypeTracker implements SynchronousBundleListener {
    private static final Logger LOG = LoggerFactory.getLogger(TypeTracker.class);

    private record Published(Bundle bundle, Offer offer) {
        boolean isVersionOf(Published other) {
            return bundle.equals(other.bundle) && offer.isVersionOf(other.offer);
        }
    }

    private final BundleContext context;
    private final Platform platform;
    private final List<Tracker<?>> trackers;
    private final List<Published> lapsed = new CopyOnWriteArrayList<>();
    private volatile boolean closing;

    TypeTracker(BundleContext context, Platform platform) {
        this.context = context;
        this.platform = platform;
        this.trackers = List.of(
                new Tracker<>(DeviceType.class, Offer::of),
                new Tracker<>(DriverType.class, Offer::of),
                new Tracker<>(Engine.class, Offer::of),
                new Tracker<>(Board.class, Offer::of));
    }

    void open() {
        context.addBundleListener(this);
        trackers.forEach(Tracker::open);
    }

    void close() {
        closing = true;
        trackers.forEach(Tracker::close);
        context.removeBundleListener(this);
    }

    @Override
    public void bundleChanged(BundleEvent event) {
        Bundle bundle = event.getBundle();
        if (event.getType() == BundleEvent.UNINSTALLED
                || (event.getType() == BundleEvent.STOPPED && !isMeantToRun(bundle))) {
            withdrawLapsed(old -> old.bundle().equals(bundle));
        } else if (event.getType() == BundleEvent.STARTED) {
            lapsed.stream()
                    .filter(old -> old.bundle().equals(bundle) && !isPublishedAgain(old))
                    .forEach(old -> LOG.warn(
                            "The {} is not in the new version, and stays until the bundle is uninstalled",
                            old.offer()));
        }
    }

    private void published(Published fresh) {
        platform.offer(fresh.offer());
        if (fresh.offer().refusal().isEmpty()) {
            withdrawLapsed(fresh::isVersionOf);
        }
    }

    private void unpublished(Published gone) {
        if (closing || context.getBundle(Constants.SYSTEM_BUNDLE_ID).getState() == Bundle.STOPPING) {
            return;
        }
        loadAllClasses(gone.bundle());
        if (gone.bundle().getState() == Bundle.STOPPING
                && isMeantToRun(gone.bundle())
                && gone.offer().refusal().isEmpty()) {
            lapsed.add(gone);
        } else {
            platform.withdraw(gone.offer());
        }
    }

    private void withdrawLapsed(Predicate<Published> which) {
        for (Published old : lapsed.stream().filter(which).toList()) {
            if (lapsed.remove(old)) {
                platform.withdraw(old.offer());
            }
        }
    }

    private boolean isPublishedAgain(Published old) {
        return trackers.stream()
                .flatMap(tracker -> tracker.getTracked().values().stream())
                .anyMatch(old::isVersionOf);
    }

    private static boolean isMeantToRun(Bundle bundle) {
        return bundle.getState() != Bundle.UNINSTALLED
                && bundle.adapt(BundleStartLevel.class).isPersistentlyStarted();
    }

    /** The framework is about to close the jar, and code that runs on may come to a class that it has not used yet. */
    private static void loadAllClasses(Bundle bundle) {
        BundleWiring wiring = bundle.adapt(BundleWiring.class);
        if (wiring == null) {
            return;
        }
        int ownClasses = BundleWiring.LISTRESOURCES_LOCAL | BundleWiring.LISTRESOURCES_RECURSE;
        for (String file : wiring.listResources("/", "*.class", ownClasses)) {
            try {
                wiring.getClassLoader()
                        .loadClass(file.replaceFirst("\\.class$", "").replace('/', '.'));
            } catch (ClassNotFoundException | LinkageError e) {
                LOG.debug("{} of {} cannot be loaded", file, bundle, e);
            }
        }
    }

    private final class Tracker<S> extends ServiceTracker<S, Published> {
        private final BiFunction<S, Origin, Offer> toOffer;

        Tracker(Class<S> service, BiFunction<S, Origin, Offer> toOffer) {
            super(TypeTracker.this.context, service, null);
            this.toOffer = toOffer;
        }

        @Override
        public @Nullable Published addingService(ServiceReference<S> reference) {
            Bundle bundle = reference.getBundle();
            S service = context.getService(reference);
            if (bundle == null) {
                return null;
            }
            Origin origin = new Origin(
                    Objects.requireNonNullElse(bundle.getSymbolicName(), bundle.getLocation()),
                    bundle.getVersion().toString());
            try {
                Objects.requireNonNull(service, "its component could not be activated");
                Published fresh = new Published(bundle, toOffer.apply(service, origin));
                published(fresh);
                return fresh;
            } catch (RuntimeException | LinkageError e) {
                LOG.warn("A type of {} {} is ignored: {}", origin.bundle(), origin.version(), e.toString(), e);
                context.ungetService(reference);
                return null;
            }
        }

        @Override
        public void removedService(ServiceReference<S> reference, Published gone) {
            unpublished(gone);
            context.ungetService(reference);
        }
    }
}
