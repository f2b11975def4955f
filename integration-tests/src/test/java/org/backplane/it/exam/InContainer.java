package org.backplane.it.exam;

import static org.ops4j.pax.exam.CoreOptions.bundle;
import static org.ops4j.pax.exam.CoreOptions.frameworkProperty;
import static org.ops4j.pax.exam.CoreOptions.junitBundles;
import static org.ops4j.pax.exam.CoreOptions.systemPackages;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import javax.inject.Inject;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.frontends.common.Shell;
import org.backplane.it.Build;
import org.backplane.launcher.ComponentLog;
import org.backplane.launcher.Distribution;
import org.backplane.launcher.Home;
import org.backplane.launcher.Platform;
import org.backplane.testing.Result;
import org.junit.After;
import org.junit.Before;
import org.junit.runner.RunWith;
import org.ops4j.pax.exam.Configuration;
import org.ops4j.pax.exam.Option;
import org.ops4j.pax.exam.junit.PaxExam;
import org.ops4j.pax.exam.spi.reactors.ExamReactorStrategy;
import org.ops4j.pax.exam.spi.reactors.PerClass;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.slf4j.LoggerFactory;

/** A suite that runs inside one container with the distribution's bundles and settings. */
@RunWith(PaxExam.class)
@ExamReactorStrategy(PerClass.class)
public abstract class InContainer {
    static final String TALLY = "org.backplane.test.tally";

    @Inject
    BundleContext context;

    @Inject
    Machines machines;

    @Inject
    Shell gogo;

    /** What a user would have seen on standard error during this test. */
    final List<String> warnings = new CopyOnWriteArrayList<>();

    private AppenderBase<ILoggingEvent> listener;

    @Configuration
    public Option[] distribution() throws IOException {
        Home home = new Home(Files.createTempDirectory(Build.checkout().resolve("integration-tests/target"), "home"));
        home.create();
        List<Option> options = new ArrayList<>();
        Platform.settings(home)
                .forEach((name, value) -> options.add(
                        name.equals(Constants.FRAMEWORK_SYSTEMPACKAGES_EXTRA)
                                ? systemPackages(value)
                                : frameworkProperty(name).value(value)));
        Distribution.bundles().forEach(jar -> options.add(bundle(jar.toUri().toString())));
        options.add(systemPackages(
                "org.backplane.launcher",
                "org.backplane.testing",
                "org.assertj.core.api",
                "org.awaitility",
                "org.awaitility.core",
                "ch.qos.logback.classic",
                "ch.qos.logback.classic.spi",
                "ch.qos.logback.core",
                "com.github.icedland.iced.x86",
                "com.github.icedland.iced.x86.asm"));
        options.add(junitBundles());
        return options.toArray(Option[]::new);
    }

    @Before
    public void listenForWarnings() {
        listener = new AppenderBase<>() {
            @Override
            protected void append(ILoggingEvent event) {
                if (event.getLevel().isGreaterOrEqual(Level.WARN)) {
                    warnings.add(event.getFormattedMessage());
                }
            }
        };
        listener.start();
        if (context.getServiceReference(org.osgi.service.log.LoggerFactory.class) == null) {
            context.registerService(org.osgi.service.log.LoggerFactory.class, new ComponentLog(), null);
        }
        rootLogger().addAppender(listener);
    }

    @After
    public void stopListening() {
        rootLogger().detachAppender(listener);
    }

    private static Logger rootLogger() {
        return (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
    }

    Path deployed(String name) {
        return Path.of(context.getProperty("backplane.deploy"), name);
    }

    /** A file in the home that nothing watches. */
    Path scratch(String name) {
        return deployed(name).getParent().resolveSibling(name);
    }

    Result shell(String line) throws IOException {
        return Result.ofShell(gogo, line);
    }

    List<Bundle> bundles(String symbolicName) {
        return Stream.of(context.getBundles())
                .filter(bundle -> symbolicName.equals(bundle.getSymbolicName()))
                .toList();
    }

    /** A device's status and its bundle's major version, such as {@code ready 2}, or else {@code absent}. */
    static String condition(Machine machine, String device) {
        for (DeviceReport report : machine.devices()) {
            if (report.name().equals(device)) {
                return report.status() + " " + report.origin().version().replaceAll("\\..*", "");
            }
        }
        return "absent";
    }

    static void eventually(ThrowingRunnable assertion) {
        Awaitility.await()
                .pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(10))
                .atMost(Duration.ofMinutes(2))
                .untilAsserted(assertion);
    }
}
