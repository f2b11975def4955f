/** The interfaces of a display chain. Viewers fetch pictures, so a screen that nobody watches draws nothing. */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.display;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
