/**
 * The interfaces of a network chain.
 * Every card, filter and back end meets at these, so any of them fits with any other.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.network;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
