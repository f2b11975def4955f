package org.backplane.api.block;

import org.osgi.annotation.versioning.ProviderType;

/** The service that bounds the memory of all {@code cache} filters of a platform. Sizes are in bytes. */
@ProviderType
public interface BlockCaches {
    long used();

    long limit();

    /** Caches that have more than their new part give it back soon after. */
    void setLimit(long bytes);
}
