package org.backplane.frontends.web;

import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machines;
import org.backplane.api.memory.MemoryManager;
import org.backplane.frontends.common.WebConsole;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;

/** The service. It touches no class of Jetty's until it is started. */
@Component
public final class LazyConsole implements WebConsole {
    private final Machines machines;
    private final MemoryManager memory;
    private final BundleContext context;
    private @Nullable Site site;

    @Activate
    public LazyConsole(BundleContext context, @Reference Machines machines, @Reference MemoryManager memory) {
        this.context = context;
        this.machines = machines;
        this.memory = memory;
    }

    @Override
    public synchronized URI start(InetSocketAddress address) {
        if (site == null) {
            Assets.checkComplete();
            site = new Site(address, machines, memory, new Deployment(context, machines));
        } else if (!site.isAt(address)) {
            throw new BadInputException(
                    "the web console listens at " + site.page().getAuthority() + " already; web:stop ends it");
        }
        return site.page();
    }

    @Override
    public synchronized Optional<URI> address() {
        return Optional.ofNullable(site).map(Site::page);
    }

    @Deactivate
    @Override
    public synchronized void stop() {
        if (site != null) {
            site.close();
            site = null;
        }
    }
}
