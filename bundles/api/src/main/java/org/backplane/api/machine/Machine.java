package org.backplane.api.machine;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.GuestMemory;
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
        /** The machine could not go on; the log says why. */
        FAILED
    }

    String name();

    Status status();

    /** The machine as it is now: the root with every key's value, and all devices, the board's among them. */
    ConfigNode config();

    /** The virtual clock. */
    Duration uptime();

    /** How much of the guest's RAM takes memory on the host, in bytes. */
    long residentBytes();

    void powerOn();

    void pause();

    void resume();

    void reset();

    /** Presses the power button, and returns without waiting for the guest. */
    void shutdown();

    /** Pulls the plug. Does nothing to a machine that is off. */
    void powerOff();

    /** Completes when the machine is off, its console has been drained, and it has given back all that it held. */
    CompletionStage<Ending> ending();

    /**
     * Plugs in a device, and returns its name. That is its type and the lowest free number, with a hyphen between them
     * if the type's name ends in a digit.
     *
     * @throws BadInputException if the type is unknown, or its configuration is wrong
     */
    String attach(ConfigNode device);

    /** Unplugs a device. The guest is asked to let go of a PCI card, which is pulled anyway if it does not in time. */
    void detach(String device);

    List<DeviceReport> devices();

    /** A device's state, counters and info lines, read at one moment. */
    DeviceDetails inspect(String device);

    Console console();

    GuestMemory memory();
}
