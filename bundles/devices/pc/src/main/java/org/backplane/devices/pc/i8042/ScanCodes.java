package org.backplane.devices.pc.i8042;

import java.util.HexFormat;
import java.util.stream.IntStream;

/** The codes of a 105-key board, and of the five keys that Japanese and Brazilian boards add, in sets 1 and 2. */
final class ScanCodes {
    /** In set 2, precedes the code of a key that is let go. */
    static final int BREAK = 0xf0;

    /** What Print sends while Alt is down. */
    static final int SYSTEM_REQUEST = 0x84;

    private static final int BREAK_IN_SET_1 = 0x80;

    /** A line has the HID usage of its first key, and then the codes of keys in a row as SET2:SET1. */
    private static final String TABLE = """
            04 1c:1e 32:30 21:2e 23:20 24:12 2b:21 34:22 33:23 43:17 3b:24 42:25 4b:26 3a:32
            11 31:31 44:18 4d:19 15:10 2d:13 1b:1f 2c:14 3c:16 2a:2f 1d:11 22:2d 35:15 1a:2c
            1e 16:02 1e:03 26:04 25:05 2e:06 36:07 3d:08 3e:09 46:0a 45:0b
            28 5a:1c 76:01 66:0e 0d:0f 29:39
            2d 4e:0c 55:0d 54:1a 5b:1b 5d:2b 5d:2b 4c:27 52:28 0e:29 41:33 49:34 4a:35 58:3a
            3a 05:3b 06:3c 04:3d 0c:3e 03:3f 0b:40 83:41 0a:42 01:43 09:44 78:57 07:58
            46 e07c:37 7e:46
            49 e070:52 e06c:47 e07d:49 e071:53 e069:4f e07a:51 e074:4d e06b:4b e072:50 e075:48
            53 77:45 e04a:35 7c:37 7b:4a 79:4e e05a:1c
            59 69:4f 72:50 7a:51 6b:4b 73:4c 74:4d 6c:47 75:48 7d:49 70:52 71:53
            64 61:56 e02f:5d
            87 51:73 13:70 6a:7d 64:79 67:7b
            e0 14:1d 12:2a 11:38 e01f:5b e014:1d 59:36 e011:38 e027:5c
            """;

    private static final int[] BY_USAGE = new int[256];
    private static final int[] IN_SET_1 = IntStream.range(0, 256).toArray();

    static {
        for (String line : TABLE.split("\n", 0)) {
            String[] fields = line.split("[ :]", 0);
            int usage = HexFormat.fromHexDigits(fields[0]);
            for (int at = 1; at < fields.length; at += 2) {
                int code = HexFormat.fromHexDigits(fields[at]);
                BY_USAGE[usage++] = code;
                IN_SET_1[code & 0xff] = HexFormat.fromHexDigits(fields[at + 1]);
            }
        }
        IN_SET_1[SYSTEM_REQUEST] = 0x54;
        IN_SET_1[0x02] = 0x41; // No key has it, but a keyboard names its set with it.
    }

    private ScanCodes() {}

    /** A key's code in set 2, with its prefix in the upper byte; or 0 if there is no such key. */
    static int of(int usage) {
        return usage >= 0 && usage < BY_USAGE.length ? BY_USAGE[usage] : 0;
    }

    /** A byte of set 2 in set 1, where a flag takes the place of {@link #BREAK}. Prefixes stay as they are. */
    static int inSet1(int code, boolean down) {
        return IN_SET_1[code & 0xff] | (down ? 0 : BREAK_IN_SET_1);
    }
}
