package org.backplane.api.machine;

import org.backplane.api.pdm.TypeInfo;
import org.osgi.annotation.versioning.ProviderType;

/** A type that a bundle offers. */
@ProviderType
public interface TypeReport {
    /** What the type makes. */
    enum Kind {
        DEVICE,
        DRIVER,
        ENGINE
    }

    Kind kind();

    TypeInfo info();

    Origin origin();
}
