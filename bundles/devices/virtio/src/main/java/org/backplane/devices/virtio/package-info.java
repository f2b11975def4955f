/**
 * The virtio devices that need nothing from the host but memory and randomness.
 * They know the API and the virtio library.
 */
@NullMarked
package org.backplane.devices.virtio;

import org.jspecify.annotations.NullMarked;
