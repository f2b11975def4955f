package org.backplane.core.osgi;

import java.nio.file.Path;
import java.util.List;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.api.machine.Receiver;
import org.backplane.api.machine.Reception;
import org.backplane.api.machine.SavedMachine;
import org.backplane.api.machine.TypeReport;
import org.backplane.api.memory.MemoryManager;
import org.backplane.core.machine.Platform;
import org.backplane.core.pdm.Environment;
import org.osgi.annotation.bundle.Capability;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceRegistration;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;

/** The {@link Machines} and {@link MemoryManager} services. */
@Component(immediate = true)
@Capability(namespace = "osgi.service", attribute = "objectClass:List<String>=org.backplane.api.memory.MemoryManager")
public final class PlatformComponent implements Machines {
    private final Platform platform = new Platform(Environment.REAL);
    private final TypeTracker types;
    private final ServiceRegistration<MemoryManager> memoryManager;

    @Activate
    public PlatformComponent(BundleContext context) {
        types = new TypeTracker(context, platform);
        types.open();
        memoryManager = context.registerService(MemoryManager.class, platform.memoryManager(), null);
    }

    @Deactivate
    void deactivate() {
        memoryManager.unregister();
        platform.close();
        types.close();
    }

    @Override
    public Machine create(ConfigNode config) {
        return platform.create(config);
    }

    @Override
    public Receiver receive(Reception reception) {
        return platform.receive(reception);
    }

    @Override
    public SavedMachine open(Path file) {
        return platform.open(file);
    }

    @Override
    public List<Machine> list() {
        return platform.list();
    }

    @Override
    public Machine get(String name) {
        return platform.get(name);
    }

    @Override
    public List<TypeReport> types() {
        return platform.types();
    }
}
