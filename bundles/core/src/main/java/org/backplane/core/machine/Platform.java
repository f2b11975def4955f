package org.backplane.core.machine;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.Machines;
import org.backplane.api.machine.Receiver;
import org.backplane.api.machine.Reception;
import org.backplane.api.machine.SavedMachine;
import org.backplane.api.machine.TypeReport;
import org.backplane.api.memory.MemoryManager;
import org.backplane.core.gate.Proxies;
import org.backplane.core.gate.Threads;
import org.backplane.core.gate.Waiting;
import org.backplane.core.gmm.Gmm;
import org.backplane.core.migration.PortReceiver;
import org.backplane.core.pdm.Environment;
import org.backplane.core.saved.SavedStates;
import org.backplane.core.types.Catalog;
import org.backplane.core.types.Offer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The machines of one process, the memory that they share, and the types that they are made of. */
public final class Platform implements Machines, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Platform.class);

    private final Environment environment;
    private final Catalog catalog = new Catalog();
    private final Gmm gmm = new Gmm();
    private final Proxies proxies = new Proxies();
    private final List<VirtualMachine> machines = new CopyOnWriteArrayList<>();
    private final TypeChanges changes = new TypeChanges(catalog, machines);
    private final List<PortReceiver> receivers = new CopyOnWriteArrayList<>();
    private final Set<String> namesBeingBuilt = ConcurrentHashMap.newKeySet();

    /** Machines are built under the read lock, and types change under the write lock. */
    private final ReentrantReadWriteLock typesLock = new ReentrantReadWriteLock();

    private volatile boolean closed;

    public Platform(Environment environment) {
        this.environment = environment;
    }

    @Override
    public VirtualMachine create(ConfigNode config) {
        return add(config, machine -> machine.build(catalog, config.children()));
    }

    /**
     * Makes a machine that waits for {@link VirtualMachine#load}. It has the name, the RAM and the CPUs that the root of
     * a configuration says, and no devices.
     */
    public VirtualMachine prepare(ConfigNode config) {
        return add(config, machine -> machine.buildCpus(catalog));
    }

    /** The same, but nobody else can ever have changed it. See {@link Lifecycle#fence}. */
    VirtualMachine prepareFenced(ConfigNode config, String why) {
        return add(config, machine -> {
            machine.custody().lifecycle.fence(why);
            machine.buildCpus(catalog);
        });
    }

    @Override
    public Receiver receive(Reception reception) {
        receivers.removeIf(receiver -> !receiver.isWaiting());
        PortReceiver receiver = PortReceiver.open(this, reception);
        receivers.add(receiver);
        return receiver;
    }

    @Override
    public SavedMachine open(Path file) {
        return SavedStates.open(this, file);
    }

    @Override
    public List<Machine> list() {
        return machines.stream()
                .filter(machine -> machine.status() != Machine.Status.OFF)
                .map(Machine.class::cast)
                .toList();
    }

    @Override
    public Machine get(String name) {
        return find(name)
                .orElseThrow(() -> BadInputException.unknown(
                        "machine", name, list().stream().map(Machine::name).toList()));
    }

    @Override
    public List<TypeReport> types() {
        return catalog.reports();
    }

    public MemoryManager memoryManager() {
        return gmm;
    }

    /** The memory that the machines have taken from the host. */
    public long committedBytes() {
        return gmm.committedBytes();
    }

    /**
     * Adds types, or new versions of them, which take over every instance on every machine. If they cannot take one they
     * take none, and say why in the log and in {@link Offer#refusal}.
     */
    public void offer(Offer... offers) {
        changeTypes(() -> changes.offer(List.of(offers)));
    }

    /**
     * Takes offers back. Their instances go to the latest other offers of those types that can take them. If there are
     * none they are unplugged, or their machine pauses until there are.
     */
    public void withdraw(Offer... offers) {
        changeTypes(() -> changes.withdraw(List.of(offers)));
    }

    /** Powers off every machine. */
    @Override
    public void close() {
        closed = true;
        receivers.forEach(Receiver::close);
        typesLock.writeLock().lock();
        try {
            changes.eachMachine(Machine::powerOff);
            gmm.close();
        } finally {
            typesLock.writeLock().unlock();
        }
    }

    void forget(VirtualMachine ended) {
        machines.remove(ended);
    }

    private VirtualMachine add(ConfigNode config, Consumer<VirtualMachine> build) {
        MachineSettings settings = MachineSettings.of(config);
        String taken = "a machine named '" + settings.name() + "' exists already; choose another name";
        if (!namesBeingBuilt.add(settings.name())) {
            throw new BadInputException(taken);
        }
        typesLock.readLock().lock();
        try {
            if (closed) {
                throw new MachineException("the platform is shutting down");
            }
            if (find(settings.name()).isPresent()) {
                throw new BadInputException(taken);
            }
            VirtualMachine machine = new VirtualMachine(settings, environment, catalog, gmm, proxies, this);
            build.accept(machine);
            machines.add(machine);
            return machine;
        } finally {
            typesLock.readLock().unlock();
            namesBeingBuilt.remove(settings.name());
        }
    }

    private Optional<Machine> find(String name) {
        return list().stream().filter(machine -> machine.name().equals(name)).findFirst();
    }

    /**
     * Changes run on a thread of their own, which takes along whatever the bundles' code leaves in ThreadLocals. A
     * callback that causes a change does not wait for it, since the change waits for the callback.
     */
    private void changeTypes(Runnable change) {
        Thread thread = Threads.start("backplane/types", () -> {
            typesLock.writeLock().lock();
            try {
                if (!closed) {
                    change.run();
                }
            } finally {
                typesLock.writeLock().unlock();
            }
        });
        if (machines.stream().noneMatch(machine -> machine.control().isInsideCallback())
                && !Waiting.forEnd(thread, Duration.ofMinutes(1))) {
            LOG.warn("A change of types does not end: {}", Threads.stackOf(thread));
        }
    }
}
