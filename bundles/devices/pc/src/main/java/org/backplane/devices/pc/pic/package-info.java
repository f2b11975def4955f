/**
 * The cascaded pair of 8259A interrupt controllers.
 * Their output goes to whichever device plays the local APIC.
 */
@NullMarked
package org.backplane.devices.pc.pic;

import org.jspecify.annotations.NullMarked;
