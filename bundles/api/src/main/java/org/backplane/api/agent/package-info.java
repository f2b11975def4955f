/**
 * Guest control: programs and files in a guest that runs qemu-guest-agent.
 * It is for the host's side, and must not be called from a device or a driver.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.agent;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
