/**
 * What an image format implements, and what it is given.
 * A format reaches the host only through {@link org.backplane.image.format.HostFiles}.
 */
@NullMarked
package org.backplane.image.format;

import org.jspecify.annotations.NullMarked;
