/**
 * What front ends share: the options that describe a machine, their meaning, and the way into the shell.
 * It uses only the public API, and sits on the launcher's class path.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.frontends.common;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
