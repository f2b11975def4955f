/**
 * Starts and stops a platform: Felix, the built-in bundles, and their files in a home.
 * It reaches the bundles only through their services.
 */
@NullMarked
package org.backplane.launcher;

import org.jspecify.annotations.NullMarked;
