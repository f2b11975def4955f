package org.backplane.api.pdm;

import org.osgi.annotation.versioning.ProviderType;

/** Deferred work. Asking for it several times before it starts runs it once. */
@ProviderType
public interface Task {
    /** Asks for the work. Any thread may call this; it takes no critical section. */
    void schedule();
}
