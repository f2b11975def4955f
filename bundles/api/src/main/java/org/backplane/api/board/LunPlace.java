package org.backplane.api.board;

import java.util.OptionalInt;

/**
 * Where a chain hangs, as firmware must be told to boot from it.
 *
 * @param name the chain's alias, or else {@code DEVICE/LUN}
 * @param pciAddress that of the device, as {@link PciBus} takes it, if it is on that bus
 */
public record LunPlace(String name, OptionalInt pciAddress, int lun) {}
