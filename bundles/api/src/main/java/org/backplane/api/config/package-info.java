/**
 * The configuration tree, the keys that types declare, and the error for input that does not fit them.
 * It depends on nothing else in the API.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.config;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
