/**
 * Virtio 1.2 over PCI with split queues, for device bundles to build on. Start at {@link org.backplane.virtio.Virtio}.
 * It uses only the public API, and keeps nothing outside the devices that call it.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.virtio;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
