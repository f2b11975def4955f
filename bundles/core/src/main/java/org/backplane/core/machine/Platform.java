package org.backplane.core.machine;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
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
import org.backplane.api.machine.TypeReport;
import org.backplane.core.gate.Proxies;
import org.backplane.core.gate.Threads;
import org.backplane.core.gate.Waiting;
import org.backplane.core.gmm.Gmm;
import org.backplane.core.pdm.Environment;
import org.backplane.core.pdm.Replacement;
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
    private final Set<String> namesBeingBuilt = ConcurrentHashMap.newKeySet();

    /** Machines are built under the read lock, and types change under the write lock. */
    private final ReentrantReadWriteLock typesLock = new ReentrantReadWriteLock();

    private volatile boolean closed;

    public Platform(Environment environment) {
        this.environment = environment;
    }

    @Override
    public VirtualMachine create(ConfigNode config) {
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
            VirtualMachine machine = new VirtualMachine(settings, environment, catalog, gmm, proxies, machines::remove);
            machine.build(catalog, config.children());
            machines.add(machine);
            return machine;
        } finally {
            typesLock.readLock().unlock();
            namesBeingBuilt.remove(settings.name());
        }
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

    /** The memory that the machines have taken from the host. */
    public long committedBytes() {
        return gmm.committedBytes();
    }

    /**
     * Adds a type, or a version of one. The latest offer takes over every instance of its type on every machine. If it
     * cannot take one it takes none, and says why in the log and in {@link Offer#refusal}.
     */
    public void offer(Offer offer) {
        changeTypes(() -> {
            catalog.add(offer);
            switchTo(offer);
        });
    }

    /**
     * Takes an offer back. Its instances go to the latest other offer of the type that can take them. If there is none
     * they are unplugged, or their machine pauses until there is.
     */
    public void withdraw(Offer offer) {
        changeTypes(() -> {
            if (!catalog.remove(offer)) {
                return;
            }
            List<Offer> others = catalog.versionsOf(offer);
            for (Offer other : others) {
                if (switchTo(other)) {
                    return;
                }
            }
            List<Runnable> removals = new ArrayList<>();
            eachMachine(machine -> removals.add(machine.withdraw(offer)));
            removals.forEach(Platform::contained);
            others.stream().findFirst().ifPresent(latest -> makeCurrent(latest, false));
        });
    }

    /** Powers off every machine. */
    @Override
    public void close() {
        closed = true;
        typesLock.writeLock().lock();
        try {
            eachMachine(Machine::powerOff);
            gmm.close();
        } finally {
            typesLock.writeLock().unlock();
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

    private boolean switchTo(Offer offer) {
        List<VirtualMachine> locked = List.copyOf(machines);
        List<Replacement> prepared = new ArrayList<>();
        locked.forEach(machine -> machine.control().lock());
        try {
            locked.forEach(machine -> machine.prepareReplacements(offer, prepared));
            commit(prepared);
            if (!prepared.isEmpty()) {
                LOG.info("The {} has taken over {} instances", offer, prepared.size());
            }
            makeCurrent(offer, !prepared.isEmpty());
            return true;
        } catch (RuntimeException e) {
            offer.refuse(Objects.requireNonNullElse(e.getMessage(), e.toString()));
            LOG.warn("The {} is refused, and the old code stays: {}", offer, e.getMessage(), e);
            return false;
        } finally {
            prepared.forEach(Replacement::abandon);
            locked.forEach(machine -> machine.control().unlock());
        }
    }

    private static void commit(List<Replacement> prepared) {
        for (int done = 0; done < prepared.size(); done++) {
            try {
                prepared.get(done).commit();
            } catch (RuntimeException e) {
                prepared.subList(0, done).forEach(replacement -> contained(replacement::undo));
                throw e;
            }
        }
    }

    private void makeCurrent(Offer offer, boolean replacedCode) {
        catalog.makeCurrent(offer);
        eachMachine(machine -> machine.offered(offer, replacedCode));
    }

    private void eachMachine(Consumer<VirtualMachine> action) {
        machines.forEach(machine -> contained(() -> action.accept(machine)));
    }

    /** One machine's trouble must not keep a change from the others. */
    private static void contained(Runnable action) {
        try {
            action.run();
        } catch (RuntimeException e) {
            LOG.warn("{}", e.getMessage(), e);
        }
    }
}
