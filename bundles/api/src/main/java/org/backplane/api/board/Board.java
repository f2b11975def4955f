package org.backplane.api.board;

import java.util.List;
import org.backplane.api.config.ConfigNode;
import org.osgi.annotation.versioning.ConsumerType;

/** A main board, published as an OSGi service. A machine names one with its key {@code board}. */
@ConsumerType
public interface Board {
    String name();

    /** The devices that are soldered on. They are constructed and reset in this order, before the machine's own. */
    List<ConfigNode> devices();
}
