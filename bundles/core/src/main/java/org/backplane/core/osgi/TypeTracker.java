package org.backplane.core.osgi;

import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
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
 * Watches the services that are types, and the bundles that they come from. It tells an update from a stop or an
 * uninstall by the bundle's mark as started, which only an update leaves.
 */
final class TypeTracker implements SynchronousBundleListener {
    private static final Logger LOG = LoggerFactory.getLogger(TypeTracker.class);

    private record Published(Bundle bundle, Offer offer) {}

    private final BundleContext context;
    private final BundleOffers offers;
    private final List<Tracker<?>> trackers;
    private volatile boolean closing;

    TypeTracker(BundleContext context, Platform platform) {
        this.context = context;
        this.offers = new BundleOffers(platform);
        this.trackers = List.of(
                new Tracker<>(DriverType.class, Offer::of),
                new Tracker<>(DeviceType.class, Offer::of),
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
            offers.stoppedForGood(bundle);
        }
    }

    private void unpublished(Published gone) {
        if (closing || context.getBundle(Constants.SYSTEM_BUNDLE_ID).getState() == Bundle.STOPPING) {
            return;
        }
        Bundle bundle = gone.bundle();
        loadAllClasses(bundle);
        if (bundle.getState() != Bundle.STOPPING) {
            offers.unpublished(gone.offer());
        } else if (isMeantToRun(bundle)) {
            offers.updating(bundle);
        } else {
            offers.stoppedForGood(bundle);
        }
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
            if (bundle == null || service == null) {
                return null; // Whoever failed to make the service has reported it.
            }
            Origin origin = new Origin(
                    Objects.requireNonNullElse(bundle.getSymbolicName(), bundle.getLocation()),
                    bundle.getVersion().toString());
            try {
                Offer offer = toOffer.apply(service, origin);
                offers.published(bundle, offer);
                return new Published(bundle, offer);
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
