package org.backplane.api.pdm;

import org.osgi.annotation.versioning.ProviderType;

/** A recursive lock for many readers or one writer. A writer may also read; a reader that tries to write is refused. */
@ProviderType
public interface ReadWriteSection {
    CriticalSection reading();

    CriticalSection writing();
}
