/**
 * Raw images and ISO files, which hold a disk's bytes and nothing else.
 * It touches only {@link org.backplane.image.format}.
 */
@NullMarked
package org.backplane.image.raw;

import org.jspecify.annotations.NullMarked;
