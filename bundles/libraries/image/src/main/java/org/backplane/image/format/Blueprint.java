package org.backplane.image.format;

import org.jspecify.annotations.Nullable;

/**
 * What a new image is to be.
 *
 * @param size in bytes, whole sectors
 * @param variant one of {@link Format#variants}
 * @param parent makes it a differencing image
 */
public record Blueprint(long size, String variant, @Nullable Parent parent) {
    /**
     * The image below a new one.
     *
     * @param name its path from the new image's folder
     */
    public record Parent(String name, String format, Layer layer) {}
}
