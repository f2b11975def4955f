package org.backplane.devices.ata.drive;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the CD-ROM drive says that it is and can do: its inquiry data, its features and its mode pages. */
final class Capabilities {
    private static final int PROFILE_CD_ROM = 0x0008;
    private static final int PROFILE_DVD_ROM = 0x0010;

    private static final int PROFILE_LIST = 0x0000;
    private static final int CORE = 0x0001;
    private static final int MORPHING = 0x0002;
    private static final int REMOVABLE_MEDIUM = 0x0003;
    private static final int RANDOM_READABLE = 0x0010;
    private static final int CD_READ = 0x001e;
    private static final int DVD_READ = 0x001f;

    private static final int PERSISTENT = 0x02;
    private static final int CURRENT = 0x01;
    private static final int RETURN_CURRENT = 1;
    private static final int RETURN_ONE = 2;

    private static final int PAGE_ERROR_RECOVERY = 0x01;
    private static final int PAGE_CAPABILITIES = 0x2a;
    private static final int ALL_PAGES = 0x3f;
    private static final int CHANGEABLE_VALUES = 1;
    private static final int SAVED_VALUES = 3;

    /** A tray that can be ejected and locked. */
    private static final int LOADING_MECHANISM = 0x29;

    private static final int LOCK_STATE = 0x02;
    private static final int INTERFACE_ATAPI = 2;

    /** 48 times that of an audio CD, in kB/s. It limits nothing. */
    private static final int READ_SPEED = 8467;

    private record Feature(int code, int flags, Reply data) {}

    private Capabilities() {}

    static Reply inquiry(Packet packet) throws CheckCondition {
        if (packet.bit(1, 0)) {
            throw CheckCondition.invalidField();
        }
        return new Reply()
                .bytes(0x05, 0x80, 0x05, 0x32, 31) // CD or DVD, removable, SPC-3, ATAPI's format, bytes to come
                .zeros(3)
                .text("Backplan", 8)
                .text("CD-ROM", 16)
                .text(Identity.FIRMWARE_REVISION, 4);
    }

    static Reply configuration(Packet packet, @Nullable Disc disc) throws CheckCondition {
        int which = packet.int8(1) & 0x03;
        int first = packet.int16(2);
        if (which > RETURN_ONE) {
            throw CheckCondition.invalidField();
        }
        int profile = disc == null ? 0 : disc.isDvd() ? PROFILE_DVD_ROM : PROFILE_CD_ROM;
        Reply body = new Reply().zeros(2).int16(profile);
        for (Feature feature : features(profile)) {
            boolean inRange = which == RETURN_ONE ? feature.code == first : feature.code >= first;
            if (inRange && (which != RETURN_CURRENT || (feature.flags & CURRENT) != 0)) {
                body.int16(feature.code)
                        .bytes(feature.flags, feature.data.size())
                        .add(feature.data);
            }
        }
        return new Reply().int32(body.size()).add(body);
    }

    /** Both sizes of MODE SENSE. No value can be changed. */
    static Reply modePages(Packet packet, Tray tray) throws CheckCondition {
        int control = packet.int8(2) >>> 6;
        int wanted = packet.int8(2) & ALL_PAGES;
        if (control == SAVED_VALUES) {
            throw new CheckCondition(Sense.SAVING_PARAMETERS_NOT_SUPPORTED);
        }
        Reply pages = new Reply();
        for (int code : List.of(PAGE_ERROR_RECOVERY, PAGE_CAPABILITIES)) {
            if (wanted == code || wanted == ALL_PAGES) {
                Reply page = code == PAGE_CAPABILITIES ? capabilitiesPage(tray) : new Reply().zeros(10);
                pages.bytes(code, page.size())
                        .add(control == CHANGEABLE_VALUES ? new Reply().zeros(page.size()) : page);
            }
        }
        if (pages.size() == 0) {
            throw CheckCondition.invalidField();
        }
        return packet.opcode() == Packet.MODE_SENSE_6
                ? new Reply().bytes(3 + pages.size()).zeros(3).add(pages)
                : new Reply().zeros(6).add(pages).counted();
    }

    private static List<Feature> features(int profile) {
        int cd = profile == PROFILE_CD_ROM ? CURRENT : 0;
        int dvd = profile == PROFILE_DVD_ROM ? CURRENT : 0;
        int always = PERSISTENT | CURRENT;
        return List.of(
                new Feature(
                        PROFILE_LIST,
                        always,
                        new Reply()
                                .int16(PROFILE_DVD_ROM)
                                .bytes(dvd, 0)
                                .int16(PROFILE_CD_ROM)
                                .bytes(cd, 0)),
                new Feature(CORE, always, new Reply().int32(INTERFACE_ATAPI)),
                new Feature(MORPHING, always, new Reply().zeros(4)),
                new Feature(
                        REMOVABLE_MEDIUM,
                        always,
                        new Reply().bytes(LOADING_MECHANISM).zeros(3)),
                new Feature(
                        RANDOM_READABLE,
                        cd | dvd,
                        new Reply()
                                .int32(Disc.BLOCK_BYTES)
                                .int16(dvd != 0 ? 16 : 1)
                                .zeros(2)),
                new Feature(CD_READ, cd, new Reply().zeros(4)),
                new Feature(DVD_READ, dvd, new Reply()));
    }

    private static Reply capabilitiesPage(Tray tray) {
        return new Reply()
                .bytes(0x08, 0, 0, 0) // reads DVD-ROM; writes nothing and plays nothing
                .bytes(LOADING_MECHANISM | (tray.locked ? LOCK_STATE : 0), 0)
                .int16(READ_SPEED)
                .zeros(4)
                .int16(READ_SPEED)
                .zeros(6);
    }
}
