package org.backplane.core.machine;

import java.io.InputStream;
import java.util.Map;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.state.StateTree;

/**
 * All of a machine at one moment, but for its RAM.
 *
 * @param config the root with every key's value, and every device and driver, the board's and the rules' among them
 * @param hardware the clock, the CPUs, the balloon, and the state of each of those devices and drivers
 * @param attachments what drivers add to a saved file, by their paths. Each can be read once.
 */
public record MachineState(ConfigNode config, StateTree hardware, Map<String, InputStream> attachments) {
    public MachineState(ConfigNode config, StateTree hardware) {
        this(config, hardware, Map.of());
    }
}
