package org.backplane.api.pdm;

import org.osgi.annotation.versioning.ProviderType;

/** A statistic of an instance. It is not part of the state. */
@ProviderType
public interface Counter {
    void add(long amount);

    default void increment() {
        add(1);
    }
}
