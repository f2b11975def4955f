package org.backplane.frontends.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.Machines;
import org.backplane.api.machine.Origin;
import org.backplane.frontends.common.BundleJar;
import org.backplane.frontends.common.Shell;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleEvent;
import org.osgi.framework.BundleException;
import org.osgi.framework.BundleListener;
import org.osgi.framework.ServiceReference;

/** Puts a jar into the deploy folder as its user would, and finds out what came of it. */
final class Deployment {
    private static final Pattern NAME = Pattern.compile("\\w[\\w.+() -]{0,200}\\.(?i:jar)");
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    /** @param types those that now come from this bundle */
    record Deployed(Origin origin, List<String> types) {}

    private final BundleContext context;
    private final Machines machines;

    Deployment(BundleContext context, Machines machines) {
        this.context = context;
        this.machines = machines;
    }

    /** One at a time, which also bounds the memory that uploads take. */
    synchronized Deployed deploy(String name, InputStream upload) throws IOException, InterruptedException {
        if (!NAME.matcher(name).matches()) {
            throw new BadInputException("a bundle's name is of letters, digits and .+-_(), and ends in .jar");
        }
        Bundle bundle = install(Path.of(context.getProperty("backplane.deploy"), name), BundleJar.read(upload));
        checkStarted(bundle);
        Origin origin = new Origin(bundle.getSymbolicName(), bundle.getVersion().toString());
        return new Deployed(
                origin,
                machines.types().stream()
                        .filter(type -> type.origin().equals(origin))
                        .map(type -> type.info().name())
                        .toList());
    }

    private Bundle install(Path jar, InputStream content) throws IOException, InterruptedException {
        String location = jar.toFile().toURI().toString();
        String ending = location.substring(location.lastIndexOf('/'));
        BlockingQueue<Bundle> arrivals = new LinkedBlockingQueue<>();
        CountDownLatch started = new CountDownLatch(1);
        BundleListener listener = event -> {
            if (event.getBundle().getLocation().endsWith(ending)) {
                switch (event.getType()) {
                    case BundleEvent.INSTALLED, BundleEvent.UPDATED -> arrivals.add(event.getBundle());
                    case BundleEvent.STARTED -> started.countDown();
                    default -> {}
                }
            }
        };
        context.addBundleListener(listener);
        Path hidden = jar.resolveSibling("." + UUID.randomUUID() + ".part");
        try {
            Files.copy(content, hidden);
            Files.move(hidden, jar, StandardCopyOption.ATOMIC_MOVE);
            Bundle bundle = arrivals.poll(PATIENCE.toSeconds(), TimeUnit.SECONDS);
            if (bundle == null) {
                throw new MachineException("it is in the deploy folder, but was not installed; the log says why");
            }
            // A bundle is active before its components are. A listener that is not synchronous hears of it after them.
            if (starts(bundle) && !started.await(PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
                throw new MachineException("it is installed, and still starting; the log will say how that ends");
            }
            return bundle;
        } finally {
            context.removeBundleListener(listener);
            Files.deleteIfExists(hidden);
        }
    }

    private static boolean starts(Bundle bundle) {
        try {
            bundle.start();
            return true;
        } catch (BundleException _) {
            return false;
        }
    }

    /** The shell's {@code start} knows all the ways in which one fails, and has words for them. */
    private void checkStarted(Bundle bundle) throws IOException {
        ServiceReference<Shell> shell = context.getServiceReference(Shell.class);
        if (shell == null) {
            throw new MachineException("it is installed, but without the shell's bundle nothing more is known");
        }
        ByteArrayOutputStream said = new ByteArrayOutputStream();
        try (Shell.Session session = context.getService(shell).open(Path.of("").toAbsolutePath(), said, said)) {
            if (!session.execute("felix:start " + bundle.getBundleId()).equals(new Shell.Outcome.Done(0))) {
                throw new MachineException(said.toString(UTF_8).strip());
            }
        } finally {
            context.ungetService(shell);
        }
    }
}
