package org.backplane.api.memory;

import java.time.Duration;
import org.osgi.annotation.versioning.ProviderType;

/** What a pass of page fusion did. */
@ProviderType
public interface FusionReport {
    /** The pages that were read. One that is shared is read once. */
    long scannedPages();

    /** The pages that now share an equal one. */
    long fusedPages();

    /** The pages that held only zeros, and are the zero page now. */
    long zeroedPages();

    Duration duration();
}
