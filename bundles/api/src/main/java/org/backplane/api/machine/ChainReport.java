package org.backplane.api.machine;

import java.util.List;
import java.util.Optional;
import org.backplane.api.pdm.LunType;
import org.osgi.annotation.versioning.ProviderType;

/** A LUN and its drivers at one moment. */
@ProviderType
public interface ChainReport {
    int lun();

    /** The name of its {@link LunType}. */
    String kind();

    /** Its other name beside {@code DEVICE/LUN}, such as {@code serial0}. */
    Optional<String> alias();

    /** From the top down. */
    List<InstanceReport> drivers();
}
