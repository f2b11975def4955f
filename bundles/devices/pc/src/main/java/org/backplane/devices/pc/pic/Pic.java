package org.backplane.devices.pc.pic;

import org.backplane.api.state.State;

/** One 8259A in 8086 mode. A rising edge stays requested until it is acknowledged, however short the pulse. */
final class Pic implements State {
    static final int NONE = -1;
    static final int SPURIOUS = 7;

    private static final int INPUTS = 8;
    private static final int ICW1 = 0x10;
    private static final int ICW1_IC4 = 0x01;
    private static final int ICW1_SNGL = 0x02;
    private static final int ICW4_AEOI = 0x02;
    private static final int ICW4_SFNM = 0x10;
    private static final int OCW2_EOI = 0x20;
    private static final int OCW2_SL = 0x40;
    private static final int OCW2_R = 0x80;
    private static final int OCW3 = 0x08;
    private static final int OCW3_RIS = 0x01;
    private static final int OCW3_RR = 0x02;
    private static final int OCW3_P = 0x04;
    private static final int OCW3_SMM = 0x20;
    private static final int OCW3_ESMM = 0x40;
    private static final int POLL_INTERRUPT = 0x80;

    /** What the next write to the data port is. */
    enum Expecting {
        MASK,
        ICW2,
        ICW3,
        ICW4
    }

    int levels;
    int levelTriggered;
    int edges;
    int inService;
    int mask = 0xff;
    int vectorBase;
    int slaveInputs;
    int highestPriority;
    int icw1;
    int icw4;
    Expecting expecting = Expecting.MASK;
    boolean readsInService;
    boolean polling;
    boolean specialMask;
    boolean rotatesOnAutoEoi;

    void setInput(int input, boolean raised) {
        int bit = 1 << input;
        if (raised) {
            edges |= bit & ~levels & ~levelTriggered;
            levels |= bit;
        } else {
            levels &= ~bit;
        }
    }

    /** The input for which the chip asserts INT, or {@link #NONE}. */
    int pending() {
        int unmasked = requests() & ~mask;
        int blocking = blocking();
        if ((icw4 & ICW4_SFNM) != 0) {
            blocking &= ~(slaveInputs & unmasked);
        }
        int first = mostUrgent(unmasked | blocking);
        return first != NONE && (blocking & 1 << first) == 0 ? first : NONE;
    }

    /** Puts the pending input in service, and returns it or {@link #NONE}. */
    int acknowledge() {
        int input = pending();
        if (input != NONE) {
            edges &= ~(1 << input);
            if ((icw4 & ICW4_AEOI) == 0) {
                inService |= 1 << input;
            } else if (rotatesOnAutoEoi) {
                makeLeastUrgent(input);
            }
        }
        return input;
    }

    int readCommand() {
        if (polling) {
            return poll();
        }
        return readsInService ? inService : requests();
    }

    int readData() {
        return polling ? poll() : mask;
    }

    void writeCommand(int value) {
        if ((value & ICW1) != 0) {
            beginInitialization(value);
        } else if ((value & OCW3) != 0) {
            writeOcw3(value);
        } else {
            writeOcw2(value);
        }
    }

    void writeData(int value) {
        Expecting afterIcw3 = (icw1 & ICW1_IC4) != 0 ? Expecting.ICW4 : Expecting.MASK;
        expecting = switch (expecting) {
            case MASK -> {
                mask = value;
                yield Expecting.MASK;
            }
            case ICW2 -> {
                vectorBase = value & -INPUTS;
                yield (icw1 & ICW1_SNGL) != 0 ? afterIcw3 : Expecting.ICW3;
            }
            case ICW3 -> afterIcw3; // The cascade is soldered.
            case ICW4 -> {
                icw4 = value;
                yield Expecting.MASK;
            }
        };
    }

    private void beginInitialization(int value) {
        icw1 = value;
        icw4 = 0;
        edges = 0;
        inService = 0;
        mask = 0;
        highestPriority = 0;
        readsInService = false;
        polling = false;
        specialMask = false;
        rotatesOnAutoEoi = false;
        expecting = Expecting.ICW2;
    }

    private void writeOcw2(int value) {
        boolean rotate = (value & OCW2_R) != 0;
        boolean specific = (value & OCW2_SL) != 0;
        boolean endOfInterrupt = (value & OCW2_EOI) != 0;
        if (!specific && !endOfInterrupt) {
            rotatesOnAutoEoi = rotate;
            return;
        }
        int input = specific ? value % INPUTS : mostUrgent(blocking());
        if (input != NONE && endOfInterrupt) {
            inService &= ~(1 << input);
        }
        if (input != NONE && rotate) {
            makeLeastUrgent(input);
        }
    }

    private void writeOcw3(int value) {
        polling = (value & OCW3_P) != 0;
        if ((value & OCW3_RR) != 0) {
            readsInService = (value & OCW3_RIS) != 0;
        }
        if ((value & OCW3_ESMM) != 0) {
            specialMask = (value & OCW3_SMM) != 0;
        }
    }

    private int poll() {
        polling = false;
        int input = acknowledge();
        return input == NONE ? 0 : POLL_INTERRUPT | input;
    }

    private int requests() {
        int followLevel = levelTriggered | slaveInputs;
        return (edges & ~followLevel) | (levels & followLevel);
    }

    private int blocking() {
        return specialMask ? inService & ~mask : inService;
    }

    private int mostUrgent(int inputs) {
        int rotated = (inputs << INPUTS | inputs) >> highestPriority;
        return inputs == 0 ? NONE : (Integer.numberOfTrailingZeros(rotated) + highestPriority) % INPUTS;
    }

    private void makeLeastUrgent(int input) {
        highestPriority = (input + 1) % INPUTS;
    }
}
