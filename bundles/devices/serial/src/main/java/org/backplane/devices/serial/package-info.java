/**
 * The PC's serial port.
 * It knows its ports, its interrupt line and the top of its chain.
 */
@NullMarked
package org.backplane.devices.serial;

import org.jspecify.annotations.NullMarked;
