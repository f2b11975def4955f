package org.backplane.devices.pc.fwcfg;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.display.Area;
import org.backplane.api.display.FirmwareScreen;
import org.backplane.api.display.Picture;
import org.backplane.api.state.State;
import org.backplane.devices.pc.aml.Bytes;

/**
 * The file {@code etc/ramfb}, in which firmware describes a frame buffer that it keeps in the guest's RAM. Nothing tracks
 * writes to it: a refresh compares it with the viewer's picture, so it costs nothing while nobody watches.
 */
final class RamFrameBuffer implements FirmwareScreen {
    static final String FILE = "etc/ramfb";

    // The fields of the file, which are big-endian.
    private static final int ADDRESS = 0;
    private static final int FOURCC = 8;
    private static final int WIDTH = 16;
    private static final int HEIGHT = 20;
    private static final int STRIDE = 24;
    private static final int FILE_SIZE = 28;

    private static final int DRM_FORMAT_XRGB8888 = 0x3432_5258;
    private static final int MAX_SIDE = 4096;

    static final class Description implements State {
        final byte[] file = new byte[FILE_SIZE];
    }

    private record Mode(long address, long stride, Area area) {}

    private final Description state;
    private final DeviceContext context;
    private final long source = ThreadLocalRandom.current().nextLong();

    RamFrameBuffer(DeviceContext context, Description state) {
        this.context = context;
        this.state = state;
    }

    Bytes file() {
        return new Bytes().add(state.file);
    }

    /** Takes a part of the file from the guest's RAM, and returns whether it could. */
    boolean write(int offset, long address, long length) {
        if (length > (long) FILE_SIZE - offset || !context.memory().contains(address, length)) {
            return false;
        }
        context.memory().read(address, state.file, offset, (int) length);
        if (offset + length == FILE_SIZE && mode().isEmpty()) {
            context.guestError(
                    "a ramfb that is not in RAM, or not XRGB8888 with sides of 1 to %d pixels".formatted(MAX_SIDE));
        }
        return true;
    }

    @Override
    public Optional<List<Area>> refresh(Picture picture) {
        return mode().map(mode -> {
            boolean isNew = picture.momentOf(source) == 0 || !picture.monitors().equals(List.of(mode.area()));
            if (isNew) {
                picture.layOut(List.of(mode.area()));
                picture.setPointer(null);
                picture.stamp(source, 1);
            }
            return copyChangedRows(mode, picture.pixels());
        });
    }

    private List<Area> copyChangedRows(Mode mode, int[] pixels) {
        int width = mode.area().width();
        byte[] bytes = new byte[width * Integer.BYTES];
        IntBuffer guests = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).asIntBuffer();
        int[] row = new int[width];
        BitSet changed = new BitSet();
        for (int y = 0; y < mode.area().height(); y++) {
            context.memory().read(mode.address() + y * mode.stride(), bytes, 0, bytes.length);
            guests.get(0, row);
            for (int x = 0; x < width; x++) {
                row[x] |= Picture.OPAQUE;
            }
            if (!Arrays.equals(row, 0, width, pixels, y * width, (y + 1) * width)) {
                System.arraycopy(row, 0, pixels, y * width, width);
                changed.set(y);
            }
        }
        List<Area> bands = new ArrayList<>();
        for (int top = changed.nextSetBit(0);
                top >= 0;
                top = changed.nextSetBit(bands.getLast().bottom())) {
            bands.add(new Area(0, top, width, changed.nextClearBit(top) - top));
        }
        return bands;
    }

    private Optional<Mode> mode() {
        ByteBuffer file = ByteBuffer.wrap(state.file);
        int width = file.getInt(WIDTH);
        int height = file.getInt(HEIGHT);
        if (file.getInt(FOURCC) != DRM_FORMAT_XRGB8888
                || Math.min(width, height) < 1
                || Math.max(width, height) > MAX_SIDE) {
            return Optional.empty();
        }
        long rowSize = (long) width * Integer.BYTES;
        long stride = file.getInt(STRIDE) == 0 ? rowSize : Integer.toUnsignedLong(file.getInt(STRIDE));
        long address = file.getLong(ADDRESS);
        return stride >= rowSize && context.memory().contains(address, stride * (height - 1) + rowSize)
                ? Optional.of(new Mode(address, stride, new Area(0, 0, width, height)))
                : Optional.empty();
    }
}
