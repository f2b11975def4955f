package org.backplane.image.format;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a differencing image says of the image below it.
 *
 * @param names paths to try, in order, as the image spells them. If there are none, its neighbours are searched by id.
 * @param format null if the image does not say
 * @param id what the parent's {@link Layer#id} must be, if the format has that
 * @param revision likewise for {@link Layer#revision}
 */
public record ParentLink(
        List<String> names,
        @Nullable String format,
        @Nullable String id,
        @Nullable String revision) {}
