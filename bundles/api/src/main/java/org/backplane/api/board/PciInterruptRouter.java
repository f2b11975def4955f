package org.backplane.api.board;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * The role of the chip that turns the bus's four interrupt links into system interrupts. The core ORs the functions'
 * pins onto the links: pin {@code p} (0 for INTA#) of slot {@code s} drives link {@code (s + p - 1) & 3}.
 */
@ConsumerType
public interface PciInterruptRouter {
    void setLink(int link, boolean raised);
}
