/**
 * Machines as bytes: the encoding of configuration and state, and the saved-state file that docs/formats.md describes.
 * All that it reads is untrusted.
 */
@NullMarked
package org.backplane.core.saved;

import org.jspecify.annotations.NullMarked;
