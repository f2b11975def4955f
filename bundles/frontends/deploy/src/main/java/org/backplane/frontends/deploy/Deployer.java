package org.backplane.frontends.deploy;

import java.io.EOFException;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.apache.felix.fileinstall.ArtifactInstaller;
import org.backplane.frontends.common.BundleJar;
import org.backplane.frontends.common.BundleProblems;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;
import org.osgi.framework.wiring.FrameworkWiring;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stands in for FileInstall's own handling of jars, which ignores a jar that is no bundle, uninstalls a bundle whose
 * jar is half overwritten, and updates a built-in bundle in place so that deleting the jar would remove it.
 */
@Component
public final class Deployer implements ArtifactInstaller {
    private static final Logger LOG = LoggerFactory.getLogger(Deployer.class);
    private static final Duration STALL = Duration.ofSeconds(2);

    private final BundleContext context;

    /** The bundles that wait for a package, which a later jar may bring. */
    private final Map<File, Bundle> unresolved = new ConcurrentHashMap<>();

    @Activate
    public Deployer(BundleContext context) {
        this.context = context.getBundle(Constants.SYSTEM_BUNDLE_ID).getBundleContext();
    }

    @Override
    public boolean canHandle(File jar) {
        return true;
    }

    @Override
    public void install(File jar) {
        update(jar);
    }

    @Override
    public void update(File jar) {
        unresolved.remove(jar);
        long modified = jar.lastModified();
        try {
            InputStream content = BundleJar.read(Files.newInputStream(jar.toPath()));
            Bundle bundle = context.getBundle(location(jar));
            if (bundle == null) {
                bundle = context.installBundle(location(jar), content);
            } else {
                bundle.update(content);
            }
            start(jar, bundle);
        } catch (EOFException e) {
            warnIfStalled(jar, modified, e);
        } catch (IOException | BundleException e) {
            LOG.warn("{}: {}", jar.getName(), BundleProblems.describe(e), e);
        }
    }

    /** A copy that is merely slow needs no comment. */
    private static void warnIfStalled(File jar, long modified, EOFException problem) {
        CompletableFuture.delayedExecutor(STALL.toMillis(), TimeUnit.MILLISECONDS)
                .execute(() -> {
                    if (jar.exists() && jar.lastModified() == modified) {
                        LOG.warn("{}: {}", jar.getName(), problem.getMessage());
                    }
                });
    }

    private void start(File jar, Bundle bundle) throws BundleException {
        if (!wiring().resolveBundles(List.of(bundle))) {
            unresolved.put(jar, bundle);
        }
        if (bundle.getHeaders().get(Constants.FRAGMENT_HOST) == null) {
            bundle.start();
        }
        LOG.info("{}: started {} {}", jar.getName(), bundle.getSymbolicName(), bundle.getVersion());
        for (var waiting : Map.copyOf(unresolved).entrySet()) {
            Bundle other = waiting.getValue();
            if (other.getState() != Bundle.UNINSTALLED
                    && wiring().resolveBundles(List.of(other))
                    && unresolved.remove(waiting.getKey(), other)) {
                start(waiting.getKey(), other);
            }
        }
    }

    @Override
    public void uninstall(File jar) throws BundleException {
        unresolved.remove(jar);
        Bundle bundle = context.getBundle(location(jar));
        if (bundle != null) {
            bundle.uninstall();
            LOG.info("{}: uninstalled {}", jar.getName(), bundle.getSymbolicName());
        }
    }

    private FrameworkWiring wiring() {
        return context.getBundle().adapt(FrameworkWiring.class);
    }

    private static String location(File jar) {
        return jar.toURI().toString();
    }
}
