package org.backplane.api.engine;

import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.annotation.versioning.ConsumerType;

/** A way to run x86-64 code, published as an OSGi service. A machine names one with its key {@code engine}. */
@ConsumerType
public interface Engine {
    /** The engine's name and keys. A machine sets the key {@code k} as {@code engine.k}. */
    TypeInfo info();

    /**
     * Makes a machine's CPUs, in their state after reset.
     *
     * @throws BadInputException if this engine cannot give that many, or cannot run on this host
     */
    List<Cpu> createCpus(int count, Config config, SystemBus bus);
}
