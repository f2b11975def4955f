/**
 * The I/O APIC, which turns interrupt wires into messages.
 * It sends them to whichever device plays the local APIC.
 */
@NullMarked
package org.backplane.devices.pc.ioapic;

import org.jspecify.annotations.NullMarked;
