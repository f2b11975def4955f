package org.backplane.devices.floppy;

import java.util.stream.Stream;

/** The drives that a PC's CMOS RAM has a number for. */
enum DriveType {
    NONE("none", 0),
    DOUBLE_DENSITY_5_INCH("360K", 1),
    HIGH_DENSITY_5_INCH("1.2M", 2),
    DOUBLE_DENSITY_3_INCH("720K", 3),
    HIGH_DENSITY_3_INCH("1.44M", 4),
    EXTRA_DENSITY_3_INCH("2.88M", 5);

    private final String label;
    private final int cmosCode;

    DriveType(String label, int cmosCode) {
        this.label = label;
        this.cmosCode = cmosCode;
    }

    static DriveType parse(String text) {
        return Stream.of(values())
                .filter(type -> type.label.equalsIgnoreCase(text))
                .findFirst()
                .orElseThrow(IllegalArgumentException::new);
    }

    String label() {
        return label;
    }

    int cmosCode() {
        return cmosCode;
    }
}
