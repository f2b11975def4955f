package org.backplane.launcher;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.felix.framework.Felix;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.Machines;
import org.backplane.frontends.common.CommandLines;
import org.backplane.frontends.common.MachineFactory;
import org.backplane.frontends.common.Shell;
import org.backplane.frontends.common.Viewers;
import org.backplane.frontends.common.WebConsole;
import org.backplane.launcher.control.ControlServer;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;
import org.osgi.framework.launch.Framework;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running Felix with the built-in bundles, and those of its home's deploy folder. */
public final class Platform implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Platform.class);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(10);
    private static final String FILE_INSTALL = "org.apache.felix.fileinstall";

    private final RunDirectory directory;
    private final Framework framework;
    private @Nullable ControlServer server;
    private boolean closed;

    private Platform(RunDirectory directory, Framework framework) {
        this.directory = directory;
        this.framework = framework;
    }

    /** Returns once the jars that were in the deploy folder have been taken up, so that machines can use their types. */
    public static Platform start(Home home) throws IOException {
        List<Path> jars = Distribution.bundles();
        Map<String, Object> settings = new HashMap<>(settings(home));
        RunDirectory directory = RunDirectory.create(home);
        settings.put(Constants.FRAMEWORK_STORAGE, directory.bundleCache().toString());
        settings.put("felix.fileinstall.tmpdir", "${" + Constants.FRAMEWORK_STORAGE + "}");
        settings.put("felix.log.logger", new FelixLog());
        Platform platform = new Platform(directory, new Felix(settings));
        try {
            platform.startBundles(jars);
            return platform;
        } catch (BundleException | RuntimeException e) {
            platform.close();
            throw new IOException("the platform did not start: " + CommandLines.describe(e), e);
        }
    }

    /** The framework properties that make a Felix with the {@link Distribution}'s bundles into a platform. */
    public static Map<String, String> settings(Home home) throws IOException {
        return Map.ofEntries(
                Map.entry(Constants.FRAMEWORK_SYSTEMPACKAGES_EXTRA, Distribution.sharedPackages()),
                // A new version is installed beside the old one, which runs until the new one has proved itself.
                Map.entry(Constants.FRAMEWORK_BSNVERSION, Constants.FRAMEWORK_BSNVERSION_MULTIPLE),
                Map.entry("felix.bootdelegation.implicit", "false"),
                Map.entry("felix.cache.locking", "false"),
                // URL handlers are global to the JVM, which may be a test's.
                Map.entry("felix.service.urlhandlers", "false"),
                // FileInstall splits its list of folders at commas before it expands variables.
                Map.entry("backplane.deploy", home.deploy().toString()),
                Map.entry("felix.fileinstall.dir", "${backplane.deploy}"),
                Map.entry("felix.fileinstall.filter", "[^.].*\\.(?i:jar)"),
                Map.entry("felix.fileinstall.subdir.mode", "skip"),
                Map.entry("felix.fileinstall.noInitialDelay", "true"),
                Map.entry("felix.fileinstall.disableNio2", "true"),
                Map.entry("felix.fileinstall.poll", "100"));
    }

    private void startBundles(List<Path> jars) throws BundleException {
        framework.start();
        context().registerService(org.osgi.service.log.LoggerFactory.class, new ComponentLog(), null);
        List<Bundle> bundles = new ArrayList<>();
        for (Path jar : jars) {
            bundles.add(context().installBundle("reference:" + jar.toUri()));
        }
        bundles.sort(Comparator.comparing(bundle -> FILE_INSTALL.equals(bundle.getSymbolicName())));
        for (Bundle bundle : bundles) {
            bundle.start();
        }
    }

    /** Opens the control socket, through which {@code backplane shell} finds this platform. */
    public synchronized void listen() {
        try {
            server = ControlServer.start(directory.controlSocket(), () -> service(Shell.class));
        } catch (IOException e) {
            LOG.warn("'backplane shell' cannot reach this platform: {}", CommandLines.describe(e), e);
        }
    }

    public BundleContext context() {
        return framework.getBundleContext();
    }

    /**
     * The best service of a type that is shared with the class path.
     *
     * @throws MachineException if no bundle offers it
     */
    public <T> T service(Class<T> type) {
        return find(type)
                .orElseThrow(() -> new MachineException("no running bundle offers the service " + type.getName()));
    }

    /** The machines that are not off. */
    public List<Machine> machines() {
        return find(Machines.class).map(Machines::list).orElse(List.of());
    }

    /** Starts machines for a user in this process's working directory. */
    public MachineFactory machineFactory(Progress progress) {
        return new MachineFactory(
                        service(Machines.class),
                        () -> service(DemoGuests.class),
                        Path.of("").toAbsolutePath(),
                        progress)
                .showingTo(viewers(System.err::println));
    }

    /** Starts the web console on demand, and gives {@code errors} the lines that say where to look. */
    public Viewers viewers(Consumer<String> errors) {
        return new Viewers(() -> service(WebConsole.class), line -> errors.accept("backplane: " + line));
    }

    private <T> Optional<T> find(Class<T> type) {
        return Optional.ofNullable(context())
                .flatMap(context ->
                        Optional.ofNullable(context.getServiceReference(type)).map(context::getService));
    }

    /** Powers off every machine, stops the bundles and deletes the platform's files. */
    @Override
    public synchronized void close() {
        if (closed) {
            return;
        }
        closed = true;
        try {
            machines().forEach(Machine::powerOff);
            if (server != null) {
                server.close();
            }
            framework.stop();
            framework.waitForStop(STOP_TIMEOUT.toMillis());
        } catch (BundleException e) {
            LOG.warn("the platform did not stop cleanly: {}", e.getMessage(), e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            directory.delete();
        }
    }
}
