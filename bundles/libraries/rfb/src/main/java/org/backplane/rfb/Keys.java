package org.backplane.rfb;

import java.util.HexFormat;

/** Finds a key's HID usage from its XT scan code, or from its X keysym on a US keyboard. */
final class Keys {
    static final int NONE = 0;
    static final int LEFT_SHIFT = 0xe1;
    static final int RIGHT_SHIFT = 0xe5;

    private static final int A = 4;
    /** By usage from {@link #A}. A space stands where a key has no such character. */
    private static final String PLAIN = "abcdefghijklmnopqrstuvwxyz1234567890     -=[]\\ ;'`,./";

    private static final String SHIFTED = "ABCDEFGHIJKLMNOPQRSTUVWXYZ!@#$%^&*()     _+{}| :\"~<>?";

    /** Sixteen scan codes to a line. Those from 0x80 stand for the ones that follow the prefix 0xe0. */
    private static final byte[] BY_SCAN_CODE = HexFormat.of().parseHex("""
            00 29 1e 1f 20 21 22 23 24 25 26 27 2d 2e 2a 2b
            14 1a 08 15 17 1c 18 0c 12 13 2f 30 28 e0 04 16
            07 09 0a 0b 0d 0e 0f 33 34 35 e1 31 1d 1b 06 19
            05 11 10 36 37 38 e5 55 e2 2c 39 3a 3b 3c 3d 3e
            3f 40 41 42 43 53 47 5f 60 61 56 5c 5d 5e 57 59
            5a 5b 62 63 46 00 64 44 45 67 00 00 00 00 00 00
            00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
            88 00 00 87 00 00 00 00 00 8a 00 8b 00 89 85 00
            00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
            00 00 00 00 00 00 00 00 00 00 00 00 58 e4 00 00
            00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
            00 00 00 00 00 54 00 46 e6 00 00 00 00 00 00 00
            00 00 00 00 00 00 48 4a 52 4b 00 50 00 4f 00 4d
            51 4e 49 4c 00 00 00 00 00 00 00 e3 e7 65 00 00
            """.replaceAll("\\s", ""));

    private static final int XK_KP_1 = 0xffb1;
    private static final int XK_KP_9 = 0xffb9;
    private static final int XK_F1 = 0xffbe;
    private static final int XK_F12 = 0xffc9;

    private Keys() {}

    static int ofScanCode(int code) {
        return code >= 0 && code < BY_SCAN_CODE.length ? BY_SCAN_CODE[code] & 0xff : NONE;
    }

    static boolean dependsOnShift(int keysym) {
        return keysym > ' ' && keysym <= '~';
    }

    static boolean needsShift(int keysym) {
        return SHIFTED.indexOf(keysym) >= 0;
    }

    /** Caps Lock has none, since it shows in the keysyms of the letters already. */
    static int ofKeysym(int keysym) {
        if (dependsOnShift(keysym)) {
            return A + Math.max(PLAIN.indexOf(keysym), SHIFTED.indexOf(keysym));
        }
        if (keysym >= XK_F1 && keysym <= XK_F12) {
            return 0x3a + keysym - XK_F1;
        }
        if (keysym >= XK_KP_1 && keysym <= XK_KP_9) {
            return 0x59 + keysym - XK_KP_1;
        }
        return switch (keysym) {
            case ' ' -> 0x2c;
            case 0xff08 -> 0x2a; // BackSpace
            case 0xff09, 0xfe20 -> 0x2b; // Tab, ISO_Left_Tab
            case 0xff0d -> 0x28; // Return
            case 0xff13, 0xff6b -> 0x48; // Pause, Break
            case 0xff14 -> 0x47; // Scroll_Lock
            case 0xff15, 0xff61 -> 0x46; // Sys_Req, Print
            case 0xff1b -> 0x29; // Escape
            case 0xff50, 0xff95 -> 0x4a; // Home, and each of these on the keypad too
            case 0xff51, 0xff96 -> 0x50; // Left
            case 0xff52, 0xff97 -> 0x52; // Up
            case 0xff53, 0xff98 -> 0x4f; // Right
            case 0xff54, 0xff99 -> 0x51; // Down
            case 0xff55, 0xff9a -> 0x4b; // Page_Up
            case 0xff56, 0xff9b -> 0x4e; // Page_Down
            case 0xff57, 0xff9c -> 0x4d; // End
            case 0xff63, 0xff9e -> 0x49; // Insert
            case 0xffff, 0xff9f -> 0x4c; // Delete
            case 0xff67 -> 0x65; // Menu
            case 0xff7f -> 0x53; // Num_Lock
            case 0xff8d -> 0x58; // KP_Enter
            case 0xffaa -> 0x55; // KP_Multiply
            case 0xffab -> 0x57; // KP_Add
            case 0xffad -> 0x56; // KP_Subtract
            case 0xffac, 0xffae -> 0x63; // KP_Separator, KP_Decimal
            case 0xffaf -> 0x54; // KP_Divide
            case 0xffb0 -> 0x62; // KP_0
            case 0xffe1 -> LEFT_SHIFT;
            case 0xffe2 -> RIGHT_SHIFT;
            case 0xffe3 -> 0xe0; // Control_L
            case 0xffe4 -> 0xe4; // Control_R
            case 0xffe7, 0xffe9 -> 0xe2; // Meta_L, Alt_L
            case 0xffe8, 0xffea, 0xfe03 -> 0xe6; // Meta_R, Alt_R, ISO_Level3_Shift
            case 0xffeb -> 0xe3; // Super_L
            case 0xffec -> 0xe7; // Super_R
            default -> NONE;
        };
    }
}
