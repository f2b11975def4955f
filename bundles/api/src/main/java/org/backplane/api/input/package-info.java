/** What keyboards, mice and tablets offer to the host. A {@code Seat} chooses among those of a machine. */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.input;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
