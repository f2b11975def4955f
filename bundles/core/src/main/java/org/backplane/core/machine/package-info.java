/**
 * The platform and its machines: their settings, their CPUs' threads and their power states.
 * It runs on a plain class path; nothing here knows of OSGi.
 */
@NullMarked
package org.backplane.core.machine;

import org.jspecify.annotations.NullMarked;
