package org.backplane.devices.ata.drive;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.backplane.api.block.Medium;

/** The 256 words of IDENTIFY DEVICE and IDENTIFY PACKET DEVICE, as ATA8-ACS numbers them in 7.16.7 and 7.17.6. */
final class Identity {
    static final String FIRMWARE_REVISION = "1.0";

    /** Bits 15 and 14 of a word that has meaning. */
    private static final int VALID = 0x4000;

    private static final int POWER_MANAGEMENT = 1 << 3;
    private static final int PACKET = 1 << 4;
    private static final int WRITE_CACHE = 1 << 5;
    private static final int DEVICE_RESET = 1 << 9;

    private static final int ADDRESS_48_BIT = 1 << 10;
    private static final int FLUSH_CACHE = 1 << 12;
    private static final int FLUSH_CACHE_EXT = 1 << 13;

    private static final int GENERAL_PURPOSE_LOGGING = 1 << 5;
    private static final int WRITE_FUA_EXT = 1 << 6;

    private static final int SATA_GEN1_GEN2 = 0x0006;
    private static final int SATA_NCQ = 1 << 8;

    private final byte[] page = new byte[Medium.SECTOR_SIZE];
    private final ByteBuffer words = ByteBuffer.wrap(page).order(ByteOrder.LITTLE_ENDIAN);

    private Identity(String model, String serial, Cable cable, TransferMode mode) {
        text(10, 20, serial);
        text(23, 8, FIRMWARE_REVISION);
        text(27, 40, model);
        word(49, 0x0f00); // IORDY, LBA and DMA
        word(50, VALID);
        word(53, 0x0006); // words 64 to 70 and 88 are valid
        word(63, mode.multiwordWord());
        word(64, 0x0003); // PIO modes 3 and 4
        for (int cycleTime = 65; cycleTime <= 68; cycleTime++) {
            word(cycleTime, 120);
        }
        word(80, 0x01f0); // ATA/ATAPI-4 to ATA8-ACS
        word(88, mode.ultraWord());
        switch (cable) {
            case SERIAL -> word(76, SATA_GEN1_GEN2);
            // What the reset has found: 80 wires, the number from a jumper, and diagnostics passed.
            case PARALLEL_MASTER -> word(93, VALID | 0x200b);
            case PARALLEL_SLAVE -> word(93, VALID | 0x2b00);
        }
        word(255, 0x00a5); // there is a checksum
    }

    static byte[] ofDisk(String serial, Cable cable, long sectors, HardDisk.Settings settings) {
        Identity identity = new Identity("Backplane disk", serial, cable, settings.mode);
        identity.word(0, 0x0040); // not removable
        identity.describeSize(sectors, settings.geometry);
        identity.word(47, 0x8000 | HardDisk.MAX_MULTIPLE);
        identity.word(59, settings.multiple == 0 ? 0 : 0x0100 | settings.multiple);
        if (cable == Cable.SERIAL) {
            identity.word(75, 31); // the highest tag
            identity.word(76, SATA_NCQ);
        }
        identity.features(
                POWER_MANAGEMENT | (settings.writeCache ? WRITE_CACHE : 0),
                ADDRESS_48_BIT | FLUSH_CACHE | FLUSH_CACHE_EXT,
                GENERAL_PURPOSE_LOGGING | WRITE_FUA_EXT);
        identity.word(82, WRITE_CACHE);
        identity.word(105, Trim.MAX_BLOCKS);
        identity.word(106, VALID); // sectors have 512 bytes
        identity.word(169, 0x0001); // TRIM
        return withChecksum(identity.page);
    }

    static byte[] ofCdRom(String serial, Cable cable, TransferMode mode) {
        Identity identity = new Identity("Backplane CD-ROM", serial, cable, mode);
        identity.word(0, 0x85c0); // ATAPI, CD-ROM, removable, takes its 12-byte packet with no interrupt
        identity.features(POWER_MANAGEMENT | PACKET | DEVICE_RESET, 0, 0);
        return withChecksum(identity.page);
    }

    /** Sets the last byte so that all add up to zero. */
    static byte[] withChecksum(byte[] page) {
        int sum = 0;
        for (int i = 0; i < page.length - 1; i++) {
            sum += page[i];
        }
        page[page.length - 1] = (byte) -sum;
        return page;
    }

    private void describeSize(long sectors, Geometry current) {
        word(1, Geometry.DEFAULT.cylinders(sectors));
        word(3, Geometry.DEFAULT.heads());
        word(6, Geometry.DEFAULT.sectorsPerTrack());
        word(53, 0x0001); // words 54 to 58 are valid
        word(54, current.cylinders(sectors));
        word(55, current.heads());
        word(56, current.sectorsPerTrack());
        words.putInt(2 * 57, (int) Math.min(sectors, current.cylinders(sectors) * current.sectorsPerCylinder()));
        words.putInt(2 * 60, (int) Math.min(sectors, (1 << 28) - 1));
        words.putLong(2 * 100, Math.min(sectors, (1L << 48) - 1));
    }

    /** The three words of features, as both supported and enabled. */
    private void features(int first, int second, int third) {
        word(82, first);
        word(83, VALID | second);
        word(84, VALID | third);
        word(85, first);
        word(86, second);
        word(87, VALID | third);
    }

    /** Adds bits to a word. */
    private void word(int index, int bits) {
        words.putShort(2 * index, (short) (words.getShort(2 * index) | bits));
    }

    /** The first character of each pair is the high byte. */
    private void text(int index, int length, String text) {
        for (int i = 0; i < length; i++) {
            words.put(2 * index + (i ^ 1), (byte) (i < text.length() ? text.charAt(i) : ' '));
        }
    }
}
