package org.backplane.api.machine;

import java.util.Optional;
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

    /** Why a later version of this type, which is still installed, could not take over from this one. */
    Optional<String> refusal();
}
