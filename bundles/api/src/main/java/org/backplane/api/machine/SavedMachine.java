package org.backplane.api.machine;

import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.osgi.annotation.versioning.ProviderType;

/** A saved-state file that has been checked from end to end. Opening it has touched nothing else on the host. */
@ProviderType
public interface SavedMachine extends AutoCloseable {
    /** The machine as it was when it was saved. */
    ConfigNode config();

    /**
     * Whether this user saved it. If not, anyone may have written its configuration, which can name any file or port on
     * the host: ask the user before giving such a machine what it names.
     */
    boolean isOwn();

    /**
     * Makes the machine, paused. Its RAM is read from the file as it is needed. This can be done once.
     *
     * @param config {@link #config}, with any changes that the guest cannot see: the name, the engine, a file's place
     * @throws BadInputException if a type is missing, or cannot take the state; nothing is left behind
     */
    Machine restore(ConfigNode config);

    /** Closes the file, unless a machine was restored from it. */
    @Override
    void close();
}
