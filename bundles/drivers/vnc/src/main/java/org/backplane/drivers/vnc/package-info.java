/** Shows a machine's screen to VNC viewers. */
@NullMarked
package org.backplane.drivers.vnc;

import org.jspecify.annotations.NullMarked;
