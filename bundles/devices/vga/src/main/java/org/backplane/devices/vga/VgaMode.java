package org.backplane.devices.vga;

import static org.backplane.devices.vga.VgaRegisters.AR_COLOR_PLANE_ENABLE;
import static org.backplane.devices.vga.VgaRegisters.AR_COLOR_SELECT;
import static org.backplane.devices.vga.VgaRegisters.AR_MODE_CONTROL;
import static org.backplane.devices.vga.VgaRegisters.AR_PANNING;
import static org.backplane.devices.vga.VgaRegisters.CR_HORIZONTAL_DISPLAY_END;
import static org.backplane.devices.vga.VgaRegisters.CR_LINE_COMPARE;
import static org.backplane.devices.vga.VgaRegisters.CR_MAXIMUM_SCAN_LINE;
import static org.backplane.devices.vga.VgaRegisters.CR_MODE_CONTROL;
import static org.backplane.devices.vga.VgaRegisters.CR_OVERFLOW;
import static org.backplane.devices.vga.VgaRegisters.CR_UNDERLINE_LOCATION;
import static org.backplane.devices.vga.VgaRegisters.CR_VERTICAL_DISPLAY_END;
import static org.backplane.devices.vga.VgaRegisters.GR_MODE;
import static org.backplane.devices.vga.VgaRegisters.PALETTE_ADDRESS_SOURCE;
import static org.backplane.devices.vga.VgaRegisters.SR_CHARACTER_MAP;
import static org.backplane.devices.vga.VgaRegisters.SR_CLOCKING_MODE;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What VGA's registers say about the picture at one moment. Sizes are those of the signal: mode 13h is 640x400. */
final class VgaMode {
    private final byte[] crtc;
    private final byte[] attributes;
    private final int clocking;
    private final int characterMap;
    private final int shiftMode;
    private final boolean blank;

    VgaMode(VgaRegisters registers) {
        crtc = registers.crtc.clone();
        attributes = registers.attributes.clone();
        clocking = registers.sequencer(SR_CLOCKING_MODE);
        characterMap = registers.sequencer(SR_CHARACTER_MAP);
        shiftMode = registers.graphics(GR_MODE) >> 5 & 3;
        blank = (registers.attributeIndex & PALETTE_ADDRESS_SOURCE) == 0 || (clocking & 0x20) != 0;
    }

    int crtc(int index) {
        return Byte.toUnsignedInt(crtc[index]);
    }

    /** Two registers, the high byte first. */
    int crtcAddress(int index) {
        return crtc(index) << 8 | crtc(index + 1);
    }

    int attribute(int index) {
        return Byte.toUnsignedInt(attributes[index]);
    }

    boolean isBlank() {
        return blank;
    }

    boolean isText() {
        return (attribute(AR_MODE_CONTROL) & 1) == 0;
    }

    boolean has256Colors() {
        return shiftMode >= 2;
    }

    /** Whether two neighbouring bits make a pixel, as in CGA's four-colour modes. */
    boolean isInterleaved() {
        return shiftMode == 1;
    }

    int columns() {
        return crtc(CR_HORIZONTAL_DISPLAY_END) + 1;
    }

    int dotsPerColumn() {
        return isText() && (clocking & 1) == 0 ? 9 : 8;
    }

    int pixelsPerDot() {
        return (clocking & 8) == 0 ? 1 : 2;
    }

    int width() {
        return columns() * dotsPerColumn() * pixelsPerDot();
    }

    int height() {
        return (crtc(CR_VERTICAL_DISPLAY_END) | bit(CR_OVERFLOW, 1) << 8 | bit(CR_OVERFLOW, 6) << 9) + 1;
    }

    /** The last line above the split, below which memory is shown from its start. */
    int lineCompare() {
        return crtc(CR_LINE_COMPARE) | bit(CR_OVERFLOW, 4) << 8 | bit(CR_MAXIMUM_SCAN_LINE, 6) << 9;
    }

    /** By how many dots the picture is moved to the left. */
    int panning(boolean belowSplit) {
        if (belowSplit && (attribute(AR_MODE_CONTROL) & 0x20) != 0) {
            return 0;
        }
        int value = attribute(AR_PANNING) & 0xf;
        return value >= 8 ? 0 : value + dotsPerColumn() - 8;
    }

    /** Where in plane 2 the glyphs are for characters with and without bit 3 in their attribute. */
    int fontAddress(boolean bit3) {
        int low = characterMap >> (bit3 ? 2 : 0) & 3;
        int high = characterMap >> (bit3 ? 5 : 4) & 1;
        return low * 0x4000 + high * 0x2000;
    }

    /** The address in the planes for a value of the address counter. CGA's modes put the row scan into it. */
    int address(int counter, int rowScan) {
        int control = crtc(CR_MODE_CONTROL);
        int address = counter;
        if (bit(CR_UNDERLINE_LOCATION, 6) != 0) {
            address = counter << 2;
        } else if ((control & 0x40) == 0) {
            address = counter << 1 | (counter >> ((control & 0x20) == 0 ? 13 : 15) & 1);
        }
        int fromRowScan = (~control & 3) << 13;
        return ((address & ~fromRowScan) | (rowScan << 13 & fromRowScan)) & 0xffff;
    }

    /** The colours of the 16 values that text and planar modes make. */
    Palette sixteenColors(Palette dac) {
        int select = attribute(AR_COLOR_SELECT);
        int selected = (attribute(AR_MODE_CONTROL) & 0x80) == 0 ? 0xc0 : 0xf0;
        return new Palette(IntStream.range(0, 16)
                .map(value -> attribute(value & attribute(AR_COLOR_PLANE_ENABLE)) & 0x3f)
                .map(entry -> dac.color((entry & ~selected) | (select << 4 & selected)))
                .toArray());
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof VgaMode that
                && Arrays.equals(crtc, that.crtc)
                && Arrays.equals(attributes, that.attributes)
                && clocking == that.clocking
                && characterMap == that.characterMap
                && shiftMode == that.shiftMode
                && blank == that.blank;
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(crtc);
    }

    private int bit(int index, int bit) {
        return crtc(index) >> bit & 1;
    }
}
