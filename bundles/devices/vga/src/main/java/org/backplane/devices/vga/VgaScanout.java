package org.backplane.devices.vga;

import static org.backplane.devices.vga.VgaRegisters.AR_MODE_CONTROL;
import static org.backplane.devices.vga.VgaRegisters.CR_CURSOR_END;
import static org.backplane.devices.vga.VgaRegisters.CR_CURSOR_LOCATION;
import static org.backplane.devices.vga.VgaRegisters.CR_CURSOR_START;
import static org.backplane.devices.vga.VgaRegisters.CR_MAXIMUM_SCAN_LINE;
import static org.backplane.devices.vga.VgaRegisters.CR_OFFSET;
import static org.backplane.devices.vga.VgaRegisters.CR_PRESET_ROW_SCAN;
import static org.backplane.devices.vga.VgaRegisters.CR_START_ADDRESS;
import static org.backplane.devices.vga.VgaRegisters.CR_UNDERLINE_LOCATION;

import java.lang.foreign.MemorySegment;
import java.util.BitSet;
import org.backplane.api.device.DeviceRam;

/** VGA's text and graphics modes. Nothing blinks, so a screen at rest has no changes to send. */
record VgaScanout(VgaMode mode, Palette dac) implements Scanout {
    private static final int MEMORY_SIZE = Window.PLANES * Window.PLANE_SIZE;

    @Override
    public int width() {
        return mode.width();
    }

    @Override
    public int height() {
        return mode.height();
    }

    @Override
    public String format() {
        return mode.isText() ? "VGA text" : "VGA graphics";
    }

    @Override
    public boolean dependsOn(int y, BitSet pages) {
        return pages.previousSetBit(MEMORY_SIZE / DeviceRam.PAGE_SIZE - 1) >= 0;
    }

    @Override
    public Painter painter(DeviceRam vram) {
        return mode.isBlank() ? new Blank(width(), height()).painter(vram) : new Beam(mode, dac, vram);
    }

    /** The value of one of the eight pixels in a byte of each plane, the leftmost first. */
    static int planarPixel(int planes, int pixel) {
        int bits = planes >>> (7 - pixel) & 0x0101_0101;
        return (bits | bits >>> 7 | bits >>> 14 | bits >>> 21) & 0xf;
    }

    private static final class Beam implements Painter {
        private static final int LINE_GRAPHICS = 0x04;
        private static final int BLINK = 0x08;
        private static final int CURSOR_OFF = 0x20;

        private final VgaMode mode;
        private final Palette dac;
        private final Palette sixteen;
        private final int[] memory = new int[Window.PLANE_SIZE];

        /** One column more than is shown, for panning. */
        private final int[] dots;

        Beam(VgaMode mode, Palette dac, DeviceRam vram) {
            this.mode = mode;
            this.dac = dac;
            sixteen = mode.sixteenColors(dac);
            dots = new int[(mode.columns() + 1) * mode.dotsPerColumn()];
            vram.read(0, MemorySegment.ofArray(memory));
        }

        @Override
        public void paint(int y, int[] pixels) {
            boolean belowSplit = y > mode.lineCompare();
            int preset = belowSplit ? 0 : mode.crtc(CR_PRESET_ROW_SCAN);
            int start = belowSplit ? 0 : mode.crtcAddress(CR_START_ADDRESS) + (preset >> 5 & 3);
            int doubleScan = mode.crtc(CR_MAXIMUM_SCAN_LINE) >> 7;
            int line = ((belowSplit ? y - mode.lineCompare() - 1 : y) >> doubleScan) + (preset & 0x1f);
            int rowHeight = (mode.crtc(CR_MAXIMUM_SCAN_LINE) & 0x1f) + 1;
            int rowScan = line % rowHeight;
            int first = start + line / rowHeight * 2 * mode.crtc(CR_OFFSET);

            for (int column = 0; column <= mode.columns(); column++) {
                int counter = (first + column) & 0xffff;
                int planes = memory[mode.address(counter, rowScan)];
                if (mode.isText()) {
                    character(column * mode.dotsPerColumn(), planes, rowScan, isCursor(counter, rowScan));
                } else {
                    for (int dot = 0; dot < 8; dot++) {
                        dots[8 * column + dot] = graphicsDot(planes, dot);
                    }
                }
            }
            int panning = mode.panning(belowSplit);
            int shift = mode.pixelsPerDot() - 1;
            for (int x = 0; x < pixels.length; x++) {
                pixels[x] = dots[panning + (x >> shift)];
            }
        }

        private int graphicsDot(int planes, int dot) {
            if (mode.has256Colors()) {
                return dac.color(planes >>> (Byte.SIZE * (dot / 2)) & 0xff);
            }
            if (mode.isInterleaved()) {
                int pairs = planes >>> (Byte.SIZE * (dot / 4) + 6 - 2 * (dot % 4));
                return sixteen.color((pairs & 3) | (pairs >>> 14 & 0xc));
            }
            return sixteen.color(planarPixel(planes, dot));
        }

        private void character(int x, int planes, int rowScan, boolean isCursor) {
            int code = planes & 0xff;
            int attribute = planes >>> 8 & 0xff;
            int control = mode.attribute(AR_MODE_CONTROL);
            int glyph = memory[mode.fontAddress((attribute & 8) != 0) + Font.STRIDE * code + rowScan] >>> 16 & 0xff;
            boolean joinsNext = (control & LINE_GRAPHICS) != 0 && (code & 0xe0) == 0xc0;
            boolean isUnderline = (attribute & 0x77) == 1 && rowScan == (mode.crtc(CR_UNDERLINE_LOCATION) & 0x1f);
            int nineDots = isCursor || isUnderline ? 0x1ff : glyph << 1 | (joinsNext ? glyph & 1 : 0);
            int foreground = sixteen.color(attribute & 0xf);
            int background = sixteen.color(attribute >> 4 & ((control & BLINK) == 0 ? 0xf : 7));
            for (int dot = 0; dot < mode.dotsPerColumn(); dot++) {
                dots[x + dot] = (nineDots & 0x100 >> dot) == 0 ? background : foreground;
            }
        }

        private boolean isCursor(int counter, int rowScan) {
            return counter == mode.crtcAddress(CR_CURSOR_LOCATION)
                    && (mode.crtc(CR_CURSOR_START) & CURSOR_OFF) == 0
                    && rowScan >= (mode.crtc(CR_CURSOR_START) & 0x1f)
                    && rowScan <= (mode.crtc(CR_CURSOR_END) & 0x1f);
        }
    }
}
