package org.backplane.devices.ata.drive;

import org.backplane.api.state.State;

/** How CHS addresses map to sectors. The number of cylinders follows from the disk's size. */
record Geometry(int heads, int sectorsPerTrack) {
    static final Geometry DEFAULT = new Geometry(16, 63);

    /** 16383 cylinders of the default geometry. */
    private static final long MAX_CHS_SECTORS = 16_514_064;

    Geometry {
        State.requireRange("heads", heads, 1, 16);
        State.requireRange("sectorsPerTrack", sectorsPerTrack, 1, 255);
    }

    int cylinders(long sectors) {
        return Math.clamp(Math.min(sectors, MAX_CHS_SECTORS) / sectorsPerCylinder(), 1, 0xffff);
    }

    long sectorsPerCylinder() {
        return (long) heads * sectorsPerTrack;
    }

    /** Returns -1 for a head or a sector that no track has. */
    long lbaOf(int cylinder, int head, int sector) {
        if (head >= heads || sector < 1 || sector > sectorsPerTrack) {
            return -1;
        }
        return ((long) cylinder * heads + head) * sectorsPerTrack + sector - 1;
    }
}
