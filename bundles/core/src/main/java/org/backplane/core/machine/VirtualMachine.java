package org.backplane.core.machine;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.backplane.api.board.Board;
import org.backplane.api.board.PowerButton;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Console;
import org.backplane.api.machine.DeviceDetails;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.machine.LockReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.Migration;
import org.backplane.api.machine.MigrationReport;
import org.backplane.api.machine.QueueReport;
import org.backplane.api.machine.Snapshots;
import org.backplane.api.machine.ThreadReport;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.pdm.Offers;
import org.backplane.api.state.StateTree;
import org.backplane.core.gate.Proxies;
import org.backplane.core.gate.Threads;
import org.backplane.core.gmm.Gmm;
import org.backplane.core.migration.Sender;
import org.backplane.core.pdm.Chassis;
import org.backplane.core.pdm.Devices;
import org.backplane.core.pdm.Environment;
import org.backplane.core.pdm.Replacement;
import org.backplane.core.pdm.Reports;
import org.backplane.core.saved.SavedStates;
import org.backplane.core.types.Catalog;
import org.backplane.core.types.Offer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A machine as its users see it: checks that its status allows each request, and carries it out under one lock. */
public final class VirtualMachine implements Machine {
    private static final Logger LOG = LoggerFactory.getLogger(VirtualMachine.class);
    private static final Duration STALLED_VIEWER = Duration.ofSeconds(1);

    private final CompletableFuture<Ending> ended = new CompletableFuture<>();
    private final MachineSettings settings;
    private final VirtualCpus cpus;
    private final Chassis chassis;
    private final Devices devices;
    private final Reports reports;
    private final Lifecycle lifecycle;
    private final StateTransfer transfer;
    private final SnapshotTree snapshots;
    private final ControlLock control;
    private final Custody custody;
    private final Platform platform;
    private final AtomicBoolean endAnnounced = new AtomicBoolean();

    VirtualMachine(
            MachineSettings settings,
            Environment environment,
            Catalog catalog,
            Gmm gmm,
            Proxies proxies,
            Platform platform) {
        this.settings = settings;
        this.platform = platform;
        this.cpus = new VirtualCpus(settings, environment, this::guestRequested, this::needsAttention);
        this.chassis = new Chassis(
                settings.name(),
                environment,
                tenant -> gmm.admit(settings.memory(), tenant),
                proxies,
                cpus,
                this::guestEjected);
        this.devices = new Devices(chassis, catalog);
        this.reports = new Reports(chassis, devices.chains());
        this.lifecycle = new Lifecycle(chassis, cpus, devices, settings.noReboot(), this::deleteSnapshots);
        this.transfer = new StateTransfer(settings, chassis, catalog, cpus, devices, lifecycle);
        this.snapshots = new SnapshotTree(this, transfer);
        this.control = new ControlLock(chassis, () -> lifecycle.ending().ifPresent(this::announce));
        this.custody = new Custody(control, transfer);
    }

    /** Makes the CPUs and the devices, or gives back all and throws. */
    void build(Catalog catalog, List<ConfigNode> ownDevices) {
        buildOrDismantle(() -> {
            List<ConfigNode> nodes = new ArrayList<>();
            if (!settings.board().equals(MachineSettings.NONE)) {
                nodes.addAll(catalog.get(Offer.Kind.BOARD, settings.board())
                        .as(Board.class)
                        .devices());
            }
            nodes.addAll(ownDevices);
            cpus.create(catalog, new MachineBus(chassis));
            devices.build(nodes);
        });
    }

    void buildCpus(Catalog catalog) {
        buildOrDismantle(() -> cpus.create(catalog, new MachineBus(chassis)));
    }

    @Override
    public String name() {
        return settings.name();
    }

    @Override
    public Status status() {
        return chassis.status();
    }

    @Override
    public Optional<String> pauseReason() {
        return lifecycle.pauseReason();
    }

    @Override
    public ConfigNode config() {
        return control.call(() -> settings.toNode(cpus.engine(), reports.config()));
    }

    @Override
    public Duration uptime() {
        return Duration.ofNanos(chassis.clock.now());
    }

    @Override
    public long residentBytes() {
        return chassis.ram.residentBytes();
    }

    @Override
    public void powerOn() {
        change("be powered on", EnumSet.of(Status.CREATED), lifecycle::powerOn);
    }

    @Override
    public void pause() {
        change("be paused", EnumSet.of(Status.CREATED, Status.RUNNING), lifecycle::pause);
    }

    @Override
    public void resume() {
        change("be resumed", EnumSet.of(Status.PAUSED), lifecycle::resume);
    }

    @Override
    public void reset() {
        change("be reset", EnumSet.of(Status.RUNNING, Status.PAUSED), lifecycle::reset);
    }

    @Override
    public void softReset() {
        change("be reset", EnumSet.of(Status.RUNNING, Status.PAUSED), lifecycle::softReset);
    }

    @Override
    public void shutdown() {
        change("be asked to shut down", EnumSet.of(Status.RUNNING), () -> {
            if (!chassis.roles.isProvided(PowerButton.class)) {
                throw new MachineException(name() + " has no power button; power it off instead");
            }
            chassis.roles.connect(PowerButton.class).press();
        });
    }

    @Override
    public void powerOff() {
        unlessOff(() -> lifecycle.powerOff(Ending.HOST_POWERED_OFF));
    }

    @Override
    public MigrationReport migrate(Migration migration, Progress progress) throws InterruptedException {
        Departure departure = control.call(() -> {
            require("be migrated", EnumSet.of(Status.RUNNING, Status.PAUSED));
            return custody.depart();
        });
        return Sender.send(departure, migration, progress);
    }

    @Override
    public void reclaim() {
        control.run(() -> {
            custody.reclaim();
            resume();
        });
    }

    @Override
    public Optional<InetSocketAddress> migratedFrom() {
        return custody.origin();
    }

    @Override
    public void save(Path file) {
        SavedStates.save(this, file);
    }

    @Override
    public CompletionStage<Ending> ending() {
        return ended.minimalCompletionStage();
    }

    @Override
    public OptionalInt exitStatus() {
        return cpus.exitStatus();
    }

    @Override
    public VirtualMachine fork(String name) {
        control.requireOutsideCallbacks();
        return Threads.callOnNew(name() + "/fork", () -> buildFork(name, VirtualMachine::resume));
    }

    @Override
    public VirtualMachine forkPaused(String name) {
        control.requireOutsideCallbacks();
        return Threads.callOnNew(name() + "/fork", () -> buildFork(name, _ -> {}));
    }

    @Override
    public Snapshots snapshots() {
        return snapshots;
    }

    @Override
    public String attach(ConfigNode device) {
        return changeParts(() -> devices.attach(device));
    }

    /** Asked from a callback, even the device's own, it returns at once and the device goes soon after. */
    @Override
    public void detach(String device) {
        if (control.isInsideCallback()) {
            later("detach", () -> detach(device));
        } else {
            finish(changeParts(() -> devices.askToRemove(device)));
        }
    }

    @Override
    public String insert(String chain, ConfigNode driver) {
        return changeParts(() -> devices.chains().insert(chain, driver));
    }

    @Override
    public void remove(String chain, String driver) {
        dropCode(() -> devices.removeDriver(chain, driver));
    }

    @Override
    public void replace(String chain, ConfigNode driver) {
        dropCode(() -> devices.chains().replace(chain, driver));
    }

    @Override
    public <T> Optional<T> lookUp(String path, Class<T> type) {
        return alter(() -> devices.chains().lookUp(path, type));
    }

    @Override
    public Offers offers() {
        return chassis.offers();
    }

    @Override
    public List<DeviceReport> devices() {
        return control.call(reports::devices);
    }

    @Override
    public DeviceDetails inspect(String device) {
        return alter(() -> reports.inspect(device));
    }

    /** Like the locks and the queues, these are wanted most when something hangs, so they wait for nothing. */
    @Override
    public List<ThreadReport> threads() {
        return Stream.of(cpus.reports(), List.of(chassis.dispatcher.report()), reports.threads())
                .flatMap(List::stream)
                .toList();
    }

    @Override
    public List<LockReport> locks() {
        return chassis.locks.reports();
    }

    @Override
    public List<QueueReport> queues() {
        return reports.queues();
    }

    @Override
    public Console console() {
        return chassis.console;
    }

    @Override
    public GuestMemory memory() {
        return chassis.dma;
    }

    /** For a bench, which runs the jobs itself. */
    public Chassis chassis() {
        return chassis;
    }

    /** All that a successor of the device or driver at a path would inherit. */
    public StateTree stateOf(String path) {
        return alter(() -> reports.stateOf(path));
    }

    /** The whole machine, which pauses for a moment if it runs. */
    public MachineImage capture(Occasion occasion) {
        return whilePaused("be captured", () -> transfer.capture(occasion));
    }

    /** The same without the RAM. */
    public MachineState captureState(Occasion occasion) {
        return whilePaused("be captured", () -> transfer.captureState(occasion));
    }

    /**
     * Gives a machine from {@link Platform#prepare}, whose RAM has been filled, the devices and the state that were
     * captured. It is paused then, and may be loaded again. If this throws, all that is left to do is to power it off.
     *
     * @throws BadInputException naming the device or the CPU whose type is missing, or that cannot take its state
     */
    public void load(MachineState state, Occasion occasion) {
        change("be loaded", EnumSet.of(Status.CREATED, Status.PAUSED), () -> transfer.load(state, occasion));
    }

    /** Tells the drivers' types that a state which was captured will never be loaded, as when saving it has failed. */
    public void discard(MachineState state) {
        control.run(() -> transfer.discard(state));
    }

    /** Replaces the device or driver at a path with a new instance of the same code. */
    public void reload(String path) {
        dropCode(() -> devices.reload(path));
    }

    Custody custody() {
        return custody;
    }

    ControlLock control() {
        return control;
    }

    /** Runs an action under the lock, with a machine that has been started at rest. */
    <T> T whilePaused(String what, Supplier<T> action) {
        return control.call(() -> lifecycle.whilePaused(() -> {
            require(what, EnumSet.of(Status.PAUSED));
            return action.get();
        }));
    }

    /** Call with the lock. */
    void prepareReplacements(List<Offer> offers, List<Replacement> prepared) {
        devices.prepareReplacements(offers, prepared);
    }

    /** Offers have become the current ones of their types. */
    void offered(List<Offer> offers, boolean replacedCode) {
        unlessOff(() -> {
            offers.forEach(devices::attachIfAutomatic);
            if (replacedCode) {
                afterCodeHasGone();
            }
        });
    }

    /** Types have gone. Returns what is left to do, which waits for the guest. */
    Runnable withdraw(List<Offer> offers) {
        List<Devices.Removal> removals = new ArrayList<>();
        unlessOff(() -> {
            removals.addAll(devices.withdraw(offers));
            afterCodeHasGone();
        });
        return () -> removals.forEach(this::finish);
    }

    private void buildOrDismantle(Runnable build) {
        control.run(() -> {
            try {
                build.run();
            } catch (RuntimeException | Error e) {
                lifecycle.dismantle(Ending.FAILED, true);
                throw e;
            }
        });
    }

    /** Holds one machine's lock at a time, so this machine goes on while its fork is built. */
    private VirtualMachine buildFork(String name, Consumer<VirtualMachine> lastStep) {
        VirtualMachine fork = platform.prepare(
                new ConfigNode(name, settings.toNode(cpus.engine(), List.of()).values(), List.of()));
        try (MachineImage image = capture(Occasion.FORK)) {
            try {
                fork.cpus.shareCodeWith(cpus);
                fork.chassis.ram.adopt(image.memory());
                fork.load(image.state(), Occasion.FORK);
            } finally {
                discard(image.state());
            }
            lastStep.accept(fork);
            return fork;
        } catch (RuntimeException | Error e) {
            fork.powerOff();
            throw e;
        }
    }

    private void finish(Devices.Removal removal) {
        removal.awaitGuest();
        unlessOff(() -> dropCode(() -> devices.remove(removal)));
    }

    private void deleteSnapshots() {
        snapshots.deleteAll();
    }

    private void guestRequested() {
        later("request", () -> unlessOff(lifecycle::serveRequest));
    }

    private void needsAttention() {
        later("attention", () -> unlessOff(lifecycle::followMissing));
    }

    private void guestEjected(int slot) {
        devices.ejected(slot);
        later("eject", () -> unlessOff(() -> dropCode(devices::removeEjected)));
    }

    private void later(String what, Runnable action) {
        chassis.environment.defer(name() + "/" + what, () -> {
            try {
                action.run();
            } catch (RuntimeException e) {
                LOG.error("{}: {}", name(), e.getMessage(), e);
            }
        });
    }

    private void dropCode(Runnable action) {
        change("be changed", EnumSet.complementOf(EnumSet.of(Status.OFF)), () -> {
            action.run();
            afterCodeHasGone();
        });
    }

    private void afterCodeHasGone() {
        lifecycle.renewThreads();
        lifecycle.followMissing();
    }

    private <T> T changeParts(Supplier<T> action) {
        return alter(() -> {
            lifecycle.requireUnfenced();
            return action.get();
        });
    }

    private <T> T alter(Supplier<T> action) {
        return control.call(() -> {
            if (status() == Status.OFF) {
                throw new MachineException(name() + " is off");
            }
            return action.get();
        });
    }

    private void change(String what, Set<Status> from, Runnable action) {
        control.run(() -> {
            require(what, from);
            action.run();
        });
    }

    private void require(String what, Set<Status> from) {
        if (!from.contains(status())) {
            String now =
                    status() == Status.CREATED ? "not started" : status().name().toLowerCase(Locale.ROOT);
            throw new MachineException(name() + " is " + now + ", so it cannot " + what);
        }
        lifecycle.requireUnfenced();
    }

    private void unlessOff(Runnable action) {
        control.run(() -> {
            if (status() != Status.OFF) {
                action.run();
            }
        });
    }

    /** Outside the lock, since whoever waits for the ending may do anything. */
    private void announce(Ending why) {
        if (endAnnounced.getAndSet(true)) {
            return;
        }
        LOG.info("{} is off: {}", name(), why);
        platform.forget(this);
        if (chassis.console.isDrained()) {
            ended.complete(why);
        } else {
            Threads.start(name() + "/ending", () -> {
                chassis.console.awaitDrained(STALLED_VIEWER);
                ended.complete(why);
            });
        }
    }
}
