package org.backplane.image;

import java.nio.file.Path;
import java.util.List;
import org.backplane.image.host.Access;
import org.jspecify.annotations.Nullable;

/**
 * How an image is opened.
 *
 * @param access to the image itself; its parents are never written
 * @param format null to go by the file's name and signature
 * @param parents the files below it, nearest first, in place of those that it names. The rest are found as usual.
 * @param allowed folders beyond the image's own in which its parents and extents may lie
 */
public record ImageOptions(Access access, @Nullable String format, List<Path> parents, List<Path> allowed) {
    public static final ImageOptions READ_ONLY = new ImageOptions(Access.READ, null, List.of(), List.of());
    public static final ImageOptions WRITABLE = READ_ONLY.withAccess(Access.WRITE);

    public ImageOptions {
        parents = List.copyOf(parents);
        allowed = List.copyOf(allowed);
    }

    public ImageOptions withAccess(Access access) {
        return new ImageOptions(access, format, parents, allowed);
    }

    public ImageOptions withFormat(@Nullable String format) {
        return new ImageOptions(access, format, parents, allowed);
    }

    public ImageOptions withParents(List<Path> parents) {
        return new ImageOptions(access, format, parents, allowed);
    }

    public ImageOptions withAllowed(List<Path> allowed) {
        return new ImageOptions(access, format, parents, allowed);
    }
}
