/**
 * The device that the integration tests replace, break and revive.
 * Its versions differ only in their manifests, but each has classes and a loader of its own.
 */
@NullMarked
package org.backplane.tally;

import org.jspecify.annotations.NullMarked;
