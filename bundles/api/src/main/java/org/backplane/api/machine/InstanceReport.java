package org.backplane.api.machine;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/** A device or a driver at one moment. It holds nothing of the instance's bundle, so keeping it pins no class loader. */
@ProviderType
public interface InstanceReport {
    String name();

    String type();

    /** The state of the instance's gate, in lower case, such as {@code ready} or {@code failed}. */
    String status();

    /** Why the instance failed, if it did. */
    Optional<String> failure();

    Origin origin();

    /** The keys that were given. */
    Map<String, String> settings();

    /** What it has taken, a short phrase each, such as {@code pci 00:03.0} or {@code ports 0x3f8-0x3ff}. */
    List<String> resources();
}
