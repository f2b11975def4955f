/**
 * VirtualBox's graphics card: VGA, VBE, and VBVA over HGSMI. Each of the three says what a monitor shows as a
 * {@code Scanout}, and {@code Display} draws those when a viewer asks.
 */
@NullMarked
package org.backplane.devices.vga;

import org.jspecify.annotations.NullMarked;
