/**
 * Declared state: what the modelled hardware holds, as named and typed fields with a version.
 * It depends on nothing else in the API.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.state;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
