/**
 * What devices and drivers have in common: lifecycle, timers, queues, threads, critical sections and LUNs.
 * It knows no bus and no kind of chain.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.pdm;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
