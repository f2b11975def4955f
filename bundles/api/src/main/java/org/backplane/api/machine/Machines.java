package org.backplane.api.machine;

import java.nio.file.Path;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.osgi.annotation.versioning.ProviderType;

/** The platform's machines and the types that they can be built from. The core publishes this service. */
@ProviderType
public interface Machines {
    /**
     * Builds a machine, which waits for {@link Machine#powerOn}. The tree's root takes the keys {@code memory} (512M),
     * {@code cpus} (1), {@code engine} (auto), {@code board} (pc; or none), {@code no-reboot}, {@code
     * page-fusion}, {@code priority} (normal), {@code no-overcommit}, {@code large-pages} and {@code engine.KEY}. A
     * device takes {@code pci} beside its own, and a LUN takes {@code alias}.
     *
     * <p>A child of the root named {@code chain-rule} is no device. It puts the filter named by its key {@code insert}
     * into every chain, present or future, that the filter fits and whose name or alias matches the pattern in
     * {@code chains} ({@code *}). Its other keys go to the filter, with <code>{chain}</code> replaced by the chain's name.
     *
     * @throws BadInputException if the name is taken or the tree is wrong; nothing is left behind
     */
    Machine create(ConfigNode config);

    /**
     * Starts to wait for a machine that another platform {@linkplain Machine#migrate sends}.
     *
     * @throws BadInputException if the port cannot be had
     */
    Receiver receive(Reception reception);

    /**
     * Opens a file that {@link Machine#save} wrote, and checks all of it.
     *
     * @throws BadInputException with the cause, if it is no saved state, or is cut off, damaged or of a newer format
     */
    SavedMachine open(Path file);

    /** The machines that are not off, oldest first. */
    List<Machine> list();

    /**
     * The machine of that name.
     *
     * @throws BadInputException listing the machines, if there is none
     */
    Machine get(String name);

    /** The device types, driver types and engines that bundles offer now. */
    List<TypeReport> types();
}
