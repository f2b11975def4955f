/**
 * The Intel 82540EM network card: its EEPROM, its PHY, and a ring of descriptors each way.
 * It reaches its chain through the network library's cable.
 */
@NullMarked
package org.backplane.devices.e1000;

import org.jspecify.annotations.NullMarked;
