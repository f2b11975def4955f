package org.backplane.devices.vga;

import static org.backplane.devices.vga.VgaRegisters.CR_OVERFLOW;
import static org.backplane.devices.vga.VgaRegisters.CR_VERTICAL_RETRACE_END;
import static org.backplane.devices.vga.VgaRegisters.PALETTE_ADDRESS_SOURCE;

import java.util.function.LongSupplier;

/** VGA's ports. The timing registers are only stored: every mode has 70 frames a second, and no retrace interrupt. */
final class VgaPorts {
    private static final int ATTRIBUTE_INDEX = 0x3c0;
    private static final int ATTRIBUTE_DATA = 0x3c1;
    private static final int MISCELLANEOUS_WRITE = 0x3c2;
    private static final int INPUT_STATUS_0 = 0x3c2;
    private static final int SEQUENCER_INDEX = 0x3c4;
    private static final int SEQUENCER_DATA = 0x3c5;
    private static final int DAC_MASK = 0x3c6;
    private static final int DAC_READ_INDEX = 0x3c7;
    private static final int DAC_WRITE_INDEX = 0x3c8;
    private static final int DAC_DATA = 0x3c9;
    private static final int FEATURE_READ = 0x3ca;
    private static final int MISCELLANEOUS_READ = 0x3cc;
    private static final int GRAPHICS_INDEX = 0x3ce;
    private static final int GRAPHICS_DATA = 0x3cf;
    private static final int CRTC_INDEX = 0x3d4;
    private static final int CRTC_DATA = 0x3d5;
    private static final int INPUT_STATUS_1 = 0x3da;
    private static final int FEATURE_WRITE = 0x3da;

    private static final int DISPLAY_DISABLED = 1;
    private static final int VERTICAL_RETRACE = 8;
    private static final int LINE_NANOS = 31_778;
    private static final int SHOWN_NANOS = 25_422;
    private static final int LINES = 449;
    private static final int SHOWN_LINES = 400;

    private final VgaRegisters registers;
    private final Dac dac;
    private final LongSupplier clock;
    private final Runnable modeChanged;

    VgaPorts(VgaRegisters registers, Dac dac, LongSupplier clock, Runnable modeChanged) {
        this.registers = registers;
        this.dac = dac;
        this.clock = clock;
        this.modeChanged = modeChanged;
    }

    int read(int port) {
        int value = switch (asColorPort(port)) {
            case ATTRIBUTE_INDEX -> registers.attributeIndex;
            case ATTRIBUTE_DATA -> get(registers.attributes, registers.attributeIndex & 0x1f);
            case INPUT_STATUS_0 -> 0;
            case SEQUENCER_INDEX -> registers.sequencerIndex;
            case SEQUENCER_DATA -> get(registers.sequencer, registers.sequencerIndex);
            case DAC_MASK -> dac.mask;
            case DAC_READ_INDEX -> dac.status();
            case DAC_WRITE_INDEX -> dac.writeIndex();
            case DAC_DATA -> dac.read();
            case FEATURE_READ -> registers.featureControl;
            case MISCELLANEOUS_READ -> registers.miscellaneousOutput;
            case GRAPHICS_INDEX -> registers.graphicsIndex;
            case GRAPHICS_DATA -> get(registers.graphics, registers.graphicsIndex);
            case CRTC_INDEX -> registers.crtcIndex;
            case CRTC_DATA -> get(registers.crtc, registers.crtcIndex);
            case INPUT_STATUS_1 -> readStatus();
            default -> -1;
        };
        return value & 0xff;
    }

    void write(int port, int value) {
        switch (asColorPort(port)) {
            case ATTRIBUTE_INDEX -> writeAttribute(value);
            case MISCELLANEOUS_WRITE -> registers.miscellaneousOutput = (byte) value;
            case SEQUENCER_INDEX -> registers.sequencerIndex = (byte) (value & 7);
            case SEQUENCER_DATA -> set(registers.sequencer, registers.sequencerIndex, value);
            case DAC_MASK -> dac.mask = (byte) value;
            case DAC_READ_INDEX -> dac.startReading(value);
            case DAC_WRITE_INDEX -> dac.startWriting(value);
            case DAC_DATA -> dac.write(value);
            case GRAPHICS_INDEX -> registers.graphicsIndex = (byte) (value & 0xf);
            case GRAPHICS_DATA -> set(registers.graphics, registers.graphicsIndex, value);
            case CRTC_INDEX -> registers.crtcIndex = (byte) value;
            case CRTC_DATA -> writeCrtc(registers.crtcIndex, value);
            case FEATURE_WRITE -> registers.featureControl = (byte) value;
            default -> {}
        }
    }

    /** The CRT controller is at 0x3dx or at 0x3bx, and then nothing is at the other. */
    private int asColorPort(int port) {
        boolean swapped = (registers.miscellaneousOutput & 1) == 0 && (port & 0xf0) != 0xc0;
        return swapped ? port ^ (0x3b0 ^ 0x3d0) : port;
    }

    /** The retrace lasts for all of the vertical blank, so that a guest that polls slowly sees it. */
    private int readStatus() {
        registers.attributeDataIsNext = false;
        long now = clock.getAsLong();
        if (now / LINE_NANOS % LINES >= SHOWN_LINES) {
            return VERTICAL_RETRACE | DISPLAY_DISABLED;
        }
        return now % LINE_NANOS < SHOWN_NANOS ? 0 : DISPLAY_DISABLED;
    }

    private void writeAttribute(int value) {
        boolean isData = registers.attributeDataIsNext;
        registers.attributeDataIsNext = !isData;
        if (isData) {
            set(registers.attributes, registers.attributeIndex & 0x1f, value);
            return;
        }
        boolean endsModeSet = (value & ~registers.attributeIndex & PALETTE_ADDRESS_SOURCE) != 0;
        registers.attributeIndex = (byte) (value & 0x3f);
        if (endsModeSet) {
            modeChanged.run();
        }
    }

    private void writeCrtc(int index, int value) {
        boolean isProtected = index <= CR_OVERFLOW && (registers.crtc[CR_VERTICAL_RETRACE_END] & 0x80) != 0;
        if (!isProtected) {
            set(registers.crtc, index, value);
        } else if (index == CR_OVERFLOW) {
            int lineCompare = 0x10;
            set(registers.crtc, index, (registers.crtc[index] & ~lineCompare) | (value & lineCompare));
        }
    }

    private static int get(byte[] bank, int index) {
        return index >= 0 && index < bank.length ? bank[index] : 0;
    }

    private static void set(byte[] bank, int index, int value) {
        if (index >= 0 && index < bank.length) {
            bank[index] = (byte) value;
        }
    }
}
