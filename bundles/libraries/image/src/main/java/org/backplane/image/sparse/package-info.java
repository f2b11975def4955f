/**
 * What the formats with a block map have in common: checked headers, cached tables, and room at the end of a file.
 * It knows no format, and touches only the {@link org.backplane.image.format.HostFile} that it is given.
 */
@NullMarked
package org.backplane.image.sparse;

import org.jspecify.annotations.NullMarked;
