package org.backplane.devices.e1000;

import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.backplane.api.device.Registers;
import org.backplane.api.network.MacAddress;
import org.backplane.api.state.State;

/**
 * A write-protected Microwire EEPROM of 64 words, which a driver reads bit by bit through EECD or word by word through
 * EERD. Its contents follow from the card's address.
 */
final class Eeprom implements State {
    private static final int WORDS = 64;
    private static final int CHECKSUM_WORD = WORDS - 1;
    private static final int SUM = 0xbaba;

    /** A valid signature, and that the ids are to be loaded. */
    private static final int INITIALIZATION_CONTROL_1 = 0x4003;

    private static final int EECD_SK = 1;
    private static final int EECD_CS = 1 << 1;
    private static final int EECD_DI = 1 << 2;
    private static final int EECD_DO = 1 << 3;
    private static final int EECD_FWE = 3 << 4;
    private static final int EECD_REQ = 1 << 6;
    private static final int EECD_GNT = 1 << 7;
    private static final int EECD_PRES = 1 << 8;

    private static final int EERD_START = 1;
    private static final int EERD_DONE = 1 << 4;
    private static final int EERD_ADDR = 0xff00;

    /** A whole instruction has a start bit, two of opcode and six of address. */
    private static final int START_BIT = 0b1_00_000000;

    private static final int READ = 0b1_10_000000;

    private int pins;
    private int instruction;

    /** Which bit of the whole contents is shifted out next. */
    private int nextBit;

    /** High also means ready, for which a driver waits after it has tried to write. */
    private boolean dataOut = true;

    private int wordRead;

    void declare(Registers registers, Supplier<MacAddress> address) {
        registers
                .readWrite(0x10, "EECD", this::readPins, value -> writePins((int) value, address.get()))
                .readWrite(0x14, "EERD", () -> wordRead, value -> startRead((int) value, address.get()));
    }

    void reset() {
        pins = 0;
        wordRead = 0;
        deselect();
    }

    private int readPins() {
        return pins | EECD_PRES | ((pins & EECD_REQ) != 0 ? EECD_GNT : 0) | (dataOut ? EECD_DO : 0);
    }

    private void writePins(int value, MacAddress address) {
        boolean clockRises = (value & ~pins & EECD_SK) != 0;
        pins = value & (EECD_SK | EECD_CS | EECD_DI | EECD_FWE | EECD_REQ);
        if ((pins & EECD_CS) == 0) {
            deselect();
        } else if (clockRises && instruction < START_BIT) {
            instruction = instruction << 1 | ((pins & EECD_DI) != 0 ? 1 : 0);
            nextBit = (instruction & (WORDS - 1)) * Short.SIZE;
            dataOut = !isReading();
        } else if (clockRises && isReading()) {
            dataOut = (word(nextBit / Short.SIZE, address) << (nextBit % Short.SIZE) & 0x8000) != 0;
            nextBit = (nextBit + 1) % (WORDS * Short.SIZE);
        }
    }

    private boolean isReading() {
        return (instruction & -WORDS) == READ;
    }

    private void deselect() {
        instruction = 0;
        nextBit = 0;
        dataOut = true;
    }

    private void startRead(int value, MacAddress address) {
        wordRead = value & EERD_ADDR;
        if ((value & EERD_START) != 0) {
            wordRead |= word((wordRead >> Byte.SIZE) % WORDS, address) << Short.SIZE | EERD_DONE;
        }
    }

    private static int word(int index, MacAddress address) {
        return 0xffff
                & switch (index) {
                    case 0, 1, 2 -> (int) (ReceiveFilter.littleEndian(address) >>> (Short.SIZE * index));
                    case 0x0a -> INITIALIZATION_CONTROL_1;
                    case 0x0b -> E1000.SUBSYSTEM_ID;
                    case 0x0c, 0x0e -> E1000.VENDOR_ID;
                    case 0x0d -> E1000.DEVICE_ID;
                    case CHECKSUM_WORD ->
                        SUM
                                - IntStream.range(0, CHECKSUM_WORD)
                                        .map(other -> word(other, address))
                                        .sum();
                    default -> 0;
                };
    }
}
