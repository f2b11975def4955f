/**
 * The chips that hold firmware: a ROM for its code, and flash for its variables.
 * They read the firmware's file once, and know nothing of what is in it.
 */
@NullMarked
package org.backplane.devices.pc.firmware;

import org.jspecify.annotations.NullMarked;
