package org.backplane.devices.ata.drive;

/** A pressed disc with one session and one data track, and how MMC-5 describes it. One too large for a CD is a DVD. */
record Disc(long blocks) {
    static final int BLOCK_BYTES = 2048;

    private static final int FRAMES_PER_SECOND = 75;
    private static final int PREGAP_FRAMES = 2 * FRAMES_PER_SECOND;
    private static final long MAX_CD_BLOCKS = 90L * 60 * FRAMES_PER_SECOND;

    /** The Q sub-channel has the position, and the track has data. */
    private static final int ADR_CONTROL = 0x14;

    private static final int LEAD_OUT = 0xaa;
    private static final int POINT_FIRST_TRACK = 0xa0;
    private static final int POINT_LAST_TRACK = 0xa1;
    private static final int POINT_LEAD_OUT = 0xa2;
    private static final int NO_AUDIO_STATUS = 0x15;
    private static final int DVD_FIRST_SECTOR = 0x3_0000;

    boolean isDvd() {
        return blocks > MAX_CD_BLOCKS;
    }

    Reply capacity() {
        return new Reply().int32(Math.min(blocks - 1, 0xffff_ffffL)).int32(BLOCK_BYTES);
    }

    /** READ TOC/PMA/ATIP. Older hosts, Linux among them, give the format in the control byte. */
    Reply tableOfContents(Packet packet) throws CheckCondition {
        boolean msf = packet.bit(1, 1);
        int format = (packet.int8(2) & 0x0f) != 0 ? packet.int8(2) & 0x0f : packet.int8(9) >>> 6;
        int start = packet.int8(6);
        Reply table = new Reply().bytes(1, 1);
        if (format == 0 && start <= 1) {
            table.add(track(1, 0, msf)).add(track(LEAD_OUT, blocks, msf));
        } else if (format == 0 && start == LEAD_OUT) {
            table.add(track(LEAD_OUT, blocks, msf));
        } else if (format == 1) {
            table.add(track(1, 0, msf));
        } else if (format == 2 && start <= 1) {
            table.add(point(POINT_FIRST_TRACK).bytes(0, 1, 0, 0))
                    .add(point(POINT_LAST_TRACK).bytes(0, 1, 0, 0))
                    .add(point(POINT_LEAD_OUT).add(address(blocks, true)))
                    .add(point(1).add(address(0, true)));
        } else {
            throw CheckCondition.invalidField();
        }
        return table.counted();
    }

    /** Nothing plays, so the position is the start. There is no catalogue number and no recording code. */
    Reply subChannel(Packet packet) throws CheckCondition {
        int format = packet.int8(3);
        Reply data = new Reply();
        if (packet.bit(2, 6)) {
            switch (format) {
                case 1 ->
                    data.bytes(format, ADR_CONTROL, 1, 1)
                            .add(address(0, packet.bit(1, 1)))
                            .int32(0);
                case 2, 3 -> data.bytes(format).zeros(19);
                default -> throw CheckCondition.invalidField();
            }
        }
        return new Reply().bytes(0, NO_AUDIO_STATUS).add(data.counted());
    }

    Reply discInformation(Packet packet) throws CheckCondition {
        if ((packet.int8(1) & 0x07) != 0) {
            throw CheckCondition.invalidField();
        }
        return new Reply()
                .bytes(0x0e) // the session is complete, and the disc finalized
                .bytes(1, 1, 1, 1) // the first track, the sessions, and the first and last track of the last
                .bytes(0x20) // unrestricted use
                .zeros(8)
                .int32(-1) // no room for another lead-in
                .int32(-1) // or lead-out
                .zeros(10)
                .counted();
    }

    Reply trackInformation(Packet packet) throws CheckCondition {
        boolean byBlock = (packet.int8(1) & 0x03) == 0;
        if (byBlock ? packet.int32(2) >= blocks : packet.int32(2) != 1) {
            throw CheckCondition.invalidField();
        }
        return new Reply()
                .bytes(1, 1, 0) // the track and its session
                .bytes(ADR_CONTROL & 0x0f, 1, 0) // data, in mode 1
                .int32(0) // its start
                .zeros(12)
                .int32(blocks)
                .zeros(8)
                .counted();
    }

    /** READ DISC STRUCTURE: the physical format, and that there is no copy protection. */
    Reply structure(Packet packet) throws CheckCondition {
        if (!isDvd()) {
            throw new CheckCondition(Sense.CANNOT_READ_MEDIUM_INCOMPATIBLE_FORMAT);
        }
        Reply structure = new Reply().zeros(2);
        switch (packet.int16(6)) {
            case 0 ->
                structure
                        .bytes(0x01, 0x0f, 0x01, 0) // DVD-ROM, 120 mm at any rate, one embossed layer
                        .int32(DVD_FIRST_SECTOR)
                        .int32(Math.min(DVD_FIRST_SECTOR + blocks - 1, 0xff_ffff))
                        .zeros(BLOCK_BYTES - 12);
            case 1 -> structure.zeros(4);
            default -> throw CheckCondition.invalidField();
        }
        return structure.counted();
    }

    private static Reply track(int number, long start, boolean msf) {
        return new Reply().bytes(0, ADR_CONTROL, number, 0).add(address(start, msf));
    }

    private static Reply point(int point) {
        return new Reply().bytes(1, ADR_CONTROL, 0, point).zeros(3);
    }

    private static Reply address(long block, boolean msf) {
        if (!msf) {
            return new Reply().int32(block);
        }
        int frames = (int) Math.min(block + PREGAP_FRAMES, 256 * 60 * FRAMES_PER_SECOND - 1);
        int seconds = frames / FRAMES_PER_SECOND;
        return new Reply().bytes(0, seconds / 60, seconds % 60, frames % FRAMES_PER_SECOND);
    }
}
