package org.backplane.devices.ata.drive;

/** How a drive is connected, which shows in what it says of itself. */
public enum Cable {
    SERIAL,
    PARALLEL_MASTER,
    PARALLEL_SLAVE
}
