/**
 * The host's files: reading, writing, holes and locks, none of which an interrupt disturbs.
 * It knows no format, and only {@code Libc} calls native code.
 */
@NullMarked
package org.backplane.image.host;

import org.jspecify.annotations.NullMarked;
