package org.backplane.devices.floppy;

import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.backplane.api.block.Medium;

/** How a diskette is laid out. An image holds only the sectors' data, so its size has to tell. */
enum Format {
    // The first for each drive is the one that the drive is named after.
    KIB_1440(80, 2, 18, Density.HIGH, DriveType.HIGH_DENSITY_3_INCH),
    KIB_2880(80, 2, 36, Density.EXTRA, DriveType.EXTRA_DENSITY_3_INCH),
    KIB_1200(80, 2, 15, Density.HIGH, DriveType.HIGH_DENSITY_5_INCH),
    KIB_720(80, 2, 9, Density.DOUBLE, DriveType.DOUBLE_DENSITY_3_INCH),
    KIB_360(40, 2, 9, Density.DOUBLE, DriveType.DOUBLE_DENSITY_5_INCH),
    KIB_1680(80, 2, 21, Density.HIGH, DriveType.HIGH_DENSITY_3_INCH),
    KIB_1722(82, 2, 21, Density.HIGH, DriveType.HIGH_DENSITY_3_INCH),
    KIB_320(40, 2, 8, Density.DOUBLE, DriveType.DOUBLE_DENSITY_5_INCH),
    KIB_180(40, 1, 9, Density.DOUBLE, DriveType.DOUBLE_DENSITY_5_INCH),
    KIB_160(40, 1, 8, Density.DOUBLE, DriveType.DOUBLE_DENSITY_5_INCH);

    /** A diskette can be read only at the data rate of its density, which is how a driver tells one from another. */
    enum Density {
        DOUBLE,
        HIGH,
        EXTRA;

        /** 300 kbit/s is double density in a drive that turns faster. */
        static Density atDataRate(int select) {
            return switch (select) {
                case 0 -> HIGH;
                case 3 -> EXTRA;
                default -> DOUBLE;
            };
        }
    }

    final int cylinders;
    final int heads;
    final int sectors;
    final Density density;
    final DriveType drive;

    Format(int cylinders, int heads, int sectors, Density density, DriveType drive) {
        this.cylinders = cylinders;
        this.heads = heads;
        this.sectors = sectors;
        this.density = density;
        this.drive = drive;
    }

    /** An image of no standard size is the start of the drive's own diskette, or else of one that is large enough. */
    static Optional<Format> of(long imageSize, DriveType drive) {
        return first(format -> format.size() == imageSize)
                .or(() -> first(format -> format.drive == drive).filter(format -> format.size() > imageSize))
                .or(() -> first(format -> format.size() > imageSize));
    }

    boolean has(int cylinder, int head, int sector) {
        return cylinder < cylinders && head < heads && sector >= 1 && sector <= sectors;
    }

    long offsetOf(int cylinder, int head, int sector) {
        return (((long) cylinder * heads + head) * sectors + sector - 1) * Medium.SECTOR_SIZE;
    }

    private long size() {
        return offsetOf(cylinders, 0, 1);
    }

    private static Optional<Format> first(Predicate<Format> test) {
        return Stream.of(values()).filter(test).findFirst();
    }
}
