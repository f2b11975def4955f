package org.backplane.devices.pc.firmware;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.IoHandler;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;

/**
 * A byte-wide NOR flash with the commands of Intel's basic set (CFI command set 0001) that OVMF uses: read, program,
 * erase and status. Each finishes at once. Not modelled: identifiers, the CFI query, buffered writes and block locks.
 */
final class Flash implements Device {
    static final long END = 1L << 32;
    static final long LOWEST = END - (16 << 20);

    private static final int BLOCK_SIZE = 4096;
    private static final byte ERASED = (byte) 0xff;

    private static final int PROGRAM = 0x40;
    private static final int PROGRAM_ALTERNATE = 0x10;
    private static final int BLOCK_ERASE = 0x20;
    private static final int CONFIRM = 0xd0;
    private static final int CLEAR_STATUS = 0x50;
    private static final int READ_STATUS = 0x70;

    private static final int READY = 0x80;
    private static final int SEQUENCE_ERROR = 0x30;

    enum Mode {
        ARRAY,
        STATUS,
        PROGRAM_SETUP,
        ERASE_SETUP
    }

    static final class Chip implements State {
        @SurvivesReset
        final byte[] cells;

        /** Whether the cells have their first contents. */
        @SurvivesReset
        boolean loaded;

        /** The file has gone its own way since this state was saved, and is left alone. */
        @SurvivesReset
        boolean detached;

        Mode mode = Mode.ARRAY;
        int status = READY;

        Chip(int size) {
            cells = new byte[size];
        }
    }

    private final Chip state;
    private final Optional<Path> image;
    private final Optional<FlashFile> file;

    Flash(DeviceContext context) {
        Config config = context.config();
        long address = config.get(FlashType.ADDRESS);
        long size = config.get(FlashType.SIZE);
        if (size <= 0 || (address | size) % BLOCK_SIZE != 0 || size > END - address) {
            throw new BadInputException(
                    "a flash must be whole blocks of 4K below 4G, not 0x%x bytes at 0x%x".formatted(size, address));
        }
        state = new Chip((int) size);
        Arrays.fill(state.cells, ERASED);
        image = config.find(FlashType.IMAGE);
        file = config.find(FlashType.FILE).map(path -> new FlashFile(context, path, state));
        context.mmio(address, size, new Cells());
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void reset() {
        if (!state.loaded) {
            int size = state.cells.length;
            file.flatMap(FlashFile::contents)
                    .or(() -> image.map(path -> Images.first(path, size)))
                    .ifPresent(contents -> System.arraycopy(contents, 0, state.cells, 0, size));
            state.loaded = true;
            file.ifPresent(FlashFile::changed);
        }
    }

    @Override
    public void restored() {
        file.ifPresent(FlashFile::restored);
    }

    @Override
    public void suspend() {
        file.ifPresent(FlashFile::flush);
    }

    @Override
    public void powerOff() {
        file.ifPresent(FlashFile::flush);
    }

    private void write(int offset, int value) {
        switch (state.mode) {
            case PROGRAM_SETUP -> {
                state.cells[offset] &= (byte) value; // Only erasing sets bits.
                finish();
            }
            case ERASE_SETUP -> {
                if (value == CONFIRM) {
                    int block = offset & -BLOCK_SIZE;
                    Arrays.fill(state.cells, block, block + BLOCK_SIZE, ERASED);
                } else {
                    state.status |= SEQUENCE_ERROR;
                }
                finish();
            }
            case ARRAY, STATUS -> command(value);
        }
    }

    private void command(int command) {
        if (command == CLEAR_STATUS) {
            state.status = 0; // A real chip stays ready. OVMF takes a chip for flash only if this reads zero.
        }
        state.mode = switch (command) {
            case PROGRAM, PROGRAM_ALTERNATE -> Mode.PROGRAM_SETUP;
            case BLOCK_ERASE -> Mode.ERASE_SETUP;
            case READ_STATUS -> Mode.STATUS;
            default -> Mode.ARRAY;
        };
    }

    private void finish() {
        state.status |= READY;
        state.mode = Mode.STATUS;
        file.ifPresent(FlashFile::changed);
    }

    private final class Cells implements IoHandler {
        @Override
        public long read(long offset, int size) {
            return state.mode == Mode.ARRAY ? state.cells[(int) offset] : state.status;
        }

        @Override
        public void write(long offset, int size, long value) {
            Flash.this.write((int) offset, (int) value);
        }

        @Override
        public int maxSize() {
            return 1;
        }
    }
}
