package org.backplane.devices.vga;

import java.util.Arrays;
import java.util.BitSet;
import org.backplane.api.device.DeviceRam;
import org.backplane.api.display.Picture;

/** How the card makes one monitor's picture from VRAM. Two that are equal make the same picture from the same memory. */
interface Scanout {
    @FunctionalInterface
    interface Painter {
        /** Fills an array that is as long as the monitor is wide. */
        void paint(int y, int[] pixels);
    }

    /** A monitor that is on, and black. */
    record Blank(int width, int height) implements Scanout {
        @Override
        public String format() {
            return "blank";
        }

        @Override
        public boolean dependsOn(int y, BitSet pages) {
            return false;
        }

        @Override
        public Painter painter(DeviceRam vram) {
            return (_, pixels) -> Arrays.fill(pixels, Picture.OPAQUE);
        }
    }

    int width();

    int height();

    /** For people. */
    String format();

    /** Whether a row is made from one of these pages of VRAM. */
    boolean dependsOn(int y, BitSet pages);

    /** For one refresh. */
    Painter painter(DeviceRam vram);
}
