/**
 * The VM generation id, by which a guest learns that it is a copy.
 * The tables that describe it are in the package post.
 */
@NullMarked
package org.backplane.devices.pc.vmgenid;

import org.jspecify.annotations.NullMarked;
