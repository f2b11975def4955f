package org.backplane.api.memory;

import org.osgi.annotation.versioning.ProviderType;

/** The pages of RAM and ROM, each in one of five states. */
@ProviderType
public interface PageCounts {
    /** Backed by host memory that nothing else refers to. */
    long privatePages();

    /** Backed by host memory that another page, a snapshot or a shared module refers to as well. */
    long sharedPages();

    /** Never written, or found to hold only zeros. */
    long zeroPages();

    long balloonedPages();

    /** Still in the file that the machine was restored from. */
    long unloadedPages();
}
