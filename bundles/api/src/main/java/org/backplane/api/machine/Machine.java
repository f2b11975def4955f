package org.backplane.api.machine;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletionStage;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.guest.Progress;
import org.backplane.api.pdm.Offers;
import org.osgi.annotation.versioning.ProviderType;

/**
 * One virtual machine. Any thread may call these methods, except from a callback of the machine's own devices. Each
 * returns when it is done, and throws {@link MachineException} if the machine's status does not allow it.
 */
@ProviderType
public interface Machine {
    /** Where a machine is in its life. */
    enum Status {
        CREATED,
        RUNNING,
        PAUSED,
        OFF
    }

    /** Why a machine is off. */
    enum Ending {
        GUEST_POWERED_OFF,
        /** The guest reset a machine that has {@code no-reboot}. */
        GUEST_REBOOTED,
        HOST_POWERED_OFF,
        /** It goes on in another platform. */
        MIGRATED,
        /** The machine could not go on; the log says why. */
        FAILED
    }

    String name();

    Status status();

    /** What a paused machine is waiting for, if the platform keeps it from running. */
    Optional<String> pauseReason();

    /** The machine as it is now: the root with every key's value, and all devices, the board's among them. */
    ConfigNode config();

    /** The virtual clock. */
    Duration uptime();

    /** How much of the guest's RAM takes memory on the host, in bytes. */
    long residentBytes();

    void powerOn();

    /** Stops the CPUs and the clock. A machine that was only created is powered on, and runs no instruction yet. */
    void pause();

    void resume();

    void reset();

    /** Resets the CPUs alone, and tells the devices. RAM and the devices' state stay. */
    void softReset();

    /** Presses the power button, and returns without waiting for the guest. */
    void shutdown();

    /** Pulls the plug. Does nothing to a machine that is off. */
    void powerOff();

    /**
     * Moves the machine to another platform while it runs, and ends it here. One that is paused arrives paused.
     *
     * @throws MachineException if it goes on here; or if the link broke in the hand-over and is still down. Then it stays
     *     paused until the receiver can be asked, or until {@link #reclaim} or {@link #powerOff}.
     * @throws InterruptedException if an interrupt came before the hand-over; the machine goes on here
     */
    MigrationReport migrate(Migration migration, Progress progress) throws InterruptedException;

    /** Resumes a machine even if its migration is in doubt. The caller vouches that the other platform does not have it. */
    void reclaim();

    /** Where it came from, if it was migrated here. */
    Optional<InetSocketAddress> migratedFrom();

    /**
     * Writes the machine as it is now to a file, for {@link Machines#open}. It stands still only while its state is
     * captured. The file appears whole or not at all, and only its owner can read it.
     *
     * @throws BadInputException if no file can be at that path
     */
    void save(Path file);

    /** Completes when the machine is off, its console has been drained, and it has given back all that it held. */
    CompletionStage<Ending> ending();

    /** The status that the guest gave when it switched the machine off, if it gave one. */
    OptionalInt exitStatus();

    /**
     * Makes a running copy that shares every page with this machine, and has a console of its own. This machine pauses
     * for a moment if it runs.
     *
     * @throws BadInputException if the name is taken
     */
    Machine fork(String name);

    /** Like {@link #fork}, but the copy runs no instruction until it is {@linkplain #resume resumed}. */
    Machine forkPaused(String name);

    Snapshots snapshots();

    /**
     * Plugs in a device, and returns its name. That is its type and the lowest free number, with a hyphen between them
     * if the type's name ends in a digit.
     *
     * @throws BadInputException if the type is unknown, or its configuration is wrong
     */
    String attach(ConfigNode device);

    /** Unplugs a device. The guest is asked to let go of a PCI card, which is pulled anyway if it does not in time. */
    void detach(String device);

    /**
     * Splices a filter into a live chain, at the highest joint where its interfaces fit.
     *
     * @param chain {@code DEVICE/LUN}, or an alias such as {@code serial0}
     * @return the driver's name within the chain: its type, or {@code TYPE#2} and so on if that is taken
     * @throws BadInputException naming what was needed and what was offered, if it fits nowhere; the chain is untouched
     */
    String insert(String chain, ConfigNode driver);

    /**
     * Takes a driver out of a live chain, once it has flushed what it holds. Without a back end a chain leads nowhere.
     *
     * @throws MachineException if a driver holds data that it cannot pass on; the chain is untouched
     */
    void remove(String chain, String driver);

    /** Gives a live chain a new back end, in place of the one it has, if any. The filters stay. */
    void replace(String chain, ConfigNode driver);

    /**
     * Finds an interface that an instance {@linkplain org.backplane.api.pdm.InstanceContext#offer offers}, or that a
     * driver serves to what is above it. Calls pass the instance's gate, and follow it when its code is replaced or
     * its machine is reverted. Once it has failed or gone they return zero, false or null.
     *
     * @param path {@code DEVICE}; {@code CHAIN}, which is searched from the top down; or {@code CHAIN/DRIVER}
     */
    <T> Optional<T> lookUp(String path, Class<T> type);

    /** Finds interfaces as {@link #lookUp} does, but by their type alone. */
    Offers offers();

    List<DeviceReport> devices();

    List<ThreadReport> threads();

    List<LockReport> locks();

    List<QueueReport> queues();

    /** A device's state, counters and info lines, read at one moment. */
    DeviceDetails inspect(String device);

    Console console();

    GuestMemory memory();
}
