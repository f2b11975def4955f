package org.backplane.devices.vga;

import java.util.HexFormat;
import org.backplane.api.state.State;

/**
 * The registers of IBM's VGA. They start as a BIOS leaves them in mode 3, since a machine may have no BIOS.
 */
final class VgaRegisters implements State {
    static final int SR_CLOCKING_MODE = 1;
    static final int SR_MAP_MASK = 2;
    static final int SR_CHARACTER_MAP = 3;
    static final int SR_MEMORY_MODE = 4;

    static final int GR_SET_RESET = 0;
    static final int GR_ENABLE_SET_RESET = 1;
    static final int GR_COLOR_COMPARE = 2;
    static final int GR_DATA_ROTATE = 3;
    static final int GR_READ_MAP = 4;
    static final int GR_MODE = 5;
    static final int GR_MISCELLANEOUS = 6;
    static final int GR_COLOR_DONT_CARE = 7;
    static final int GR_BIT_MASK = 8;

    static final int CR_HORIZONTAL_DISPLAY_END = 0x01;
    static final int CR_OVERFLOW = 0x07;
    static final int CR_PRESET_ROW_SCAN = 0x08;
    static final int CR_MAXIMUM_SCAN_LINE = 0x09;
    static final int CR_CURSOR_START = 0x0a;
    static final int CR_CURSOR_END = 0x0b;
    static final int CR_START_ADDRESS = 0x0c;
    static final int CR_CURSOR_LOCATION = 0x0e;
    static final int CR_VERTICAL_RETRACE_END = 0x11;
    static final int CR_VERTICAL_DISPLAY_END = 0x12;
    static final int CR_OFFSET = 0x13;
    static final int CR_UNDERLINE_LOCATION = 0x14;
    static final int CR_MODE_CONTROL = 0x17;
    static final int CR_LINE_COMPARE = 0x18;

    static final int AR_MODE_CONTROL = 0x10;
    static final int AR_COLOR_PLANE_ENABLE = 0x12;
    static final int AR_PANNING = 0x13;
    static final int AR_COLOR_SELECT = 0x14;

    /** In the attribute controller's index. While it is clear the screen is blank. */
    static final int PALETTE_ADDRESS_SOURCE = 0x20;

    final byte[] sequencer = bytes("03 00 03 00 02");
    final byte[] graphics = bytes("00 00 00 00 00 10 0e 0f ff");
    final byte[] crtc = bytes("5f 4f 50 82 55 81 bf 1f 00 4f 0d 0e 00 00 00 00 9c 8e 8f 28 1f 96 b9 a3 ff");
    final byte[] attributes = bytes("00 01 02 03 04 05 14 07 38 39 3a 3b 3c 3d 3e 3f 0c 00 0f 08 00");
    byte sequencerIndex;
    byte graphicsIndex;
    byte crtcIndex;
    byte attributeIndex = PALETTE_ADDRESS_SOURCE;
    boolean attributeDataIsNext;
    byte miscellaneousOutput = 0x67;
    byte featureControl;

    /** A byte of each plane, with plane 0 lowest. */
    int latches;

    int sequencer(int index) {
        return Byte.toUnsignedInt(sequencer[index]);
    }

    int graphics(int index) {
        return Byte.toUnsignedInt(graphics[index]);
    }

    /** A copy of all that decides how memory is shown. */
    VgaMode mode() {
        return new VgaMode(this);
    }

    private static byte[] bytes(String hex) {
        return HexFormat.ofDelimiter(" ").parseHex(hex);
    }
}
