package org.backplane.api.pdm;

import java.io.InputStream;
import java.nio.file.Path;
import org.backplane.api.config.Key;
import org.backplane.api.state.StateTree;
import org.osgi.annotation.versioning.ProviderType;

/**
 * What an instance knows while it is constructed for a machine's stored state. Another instance has had the same
 * settings before it and may have them still, so it must not truncate or take over what they name on the host.
 */
@ProviderType
public interface Arrival {
    Occasion occasion();

    /** What the original driver kept with its state, or an empty tree. It may come from a file: distrust it. */
    StateTree reference();

    /** What the original driver attached to a saved file, or an empty stream. Read it in the constructor; distrust it. */
    InputStream attachment();

    /**
     * Gives a key another value in this machine, such as a file of its own for a fork. From now on that is the value in
     * {@link InstanceContext#config}, in reports, and in whatever is captured from this machine.
     */
    void changeSetting(Key<?> key, String value);

    /**
     * Changes a setting to a path of this machine's own, beside the present one, where nothing exists yet. In a machine
     * named {@code copy}, {@code log.txt} becomes {@code log@copy.txt}, or else {@code log@copy-2.txt} and so on.
     */
    Path changeToOwnPath(Key<Path> key);
}
