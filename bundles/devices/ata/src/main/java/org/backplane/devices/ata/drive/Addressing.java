package org.backplane.devices.ata.drive;

/** The three ways in which a task file names a run of sectors. */
enum Addressing {
    CHS,
    LBA28,
    LBA48;

    private static final int DEVICE_LBA = 0x40;
    private static final int DEVICE_HEAD = 0x0f;

    /** What a command that is not a 48-bit one uses. */
    static Addressing chosenBy(TaskFile registers) {
        return (registers.device & DEVICE_LBA) != 0 ? LBA28 : CHS;
    }

    static int head(TaskFile registers) {
        return registers.device & DEVICE_HEAD;
    }

    /** The sectors that a count register asks for, in which zero is the most. */
    int sectors(int count) {
        return ((count - 1) & (this == LBA48 ? 0xffff : 0xff)) + 1;
    }

    /** The sector that the registers name, or -1 if the geometry has no such sector. */
    long read(TaskFile registers, Geometry geometry) {
        return switch (this) {
            case CHS -> geometry.lbaOf(registers.cylinder(), head(registers), (int) registers.lba & 0xff);
            case LBA28 -> ((long) head(registers) << 24) | (registers.lba & 0xff_ffff);
            case LBA48 -> registers.lba;
        };
    }

    void write(TaskFile registers, Geometry geometry, long lba) {
        switch (this) {
            case CHS -> {
                long track = lba / geometry.sectorsPerTrack();
                long sector = lba % geometry.sectorsPerTrack() + 1;
                write28(registers, track % geometry.heads(), ((track / geometry.heads()) << 8) | sector);
            }
            case LBA28 -> write28(registers, lba >>> 24, lba);
            case LBA48 -> registers.lba = lba & 0xffff_ffff_ffffL;
        }
    }

    private static void write28(TaskFile registers, long head, long low) {
        registers.device = (registers.device & ~DEVICE_HEAD) | ((int) head & DEVICE_HEAD);
        registers.lba = low & 0xff_ffff;
    }
}
