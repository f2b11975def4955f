package org.backplane.rfb;

import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;
import org.backplane.api.display.Screen;
import org.jspecify.annotations.Nullable;

/** The size of a viewer's screen, and the monitors on it. */
record Layout(int width, int height, List<Area> monitors) {
    /** For as long as the guest has shown nothing. */
    static final Layout BLANK = new Layout(640, 480, List.of(new Area(0, 0, 640, 480)));

    private static final int MAX_SIDE = 0xffff;
    private static final int MAX_MONITORS = 0xff;

    /** What becomes of a SetDesktopSize message. */
    enum Answer {
        PROHIBITED(1),
        OUT_OF_RESOURCES(2),
        INVALID(3),
        /** The guest has been asked, and changes its mode when and if it likes. */
        FORWARDED(4);

        private final int status;

        Answer(int status) {
            this.status = status;
        }
    }

    /** As much of a picture as the protocol can describe, unless it is empty. */
    static Optional<Layout> of(Picture picture) {
        Area bounds = picture.bounds().intersection(new Area(0, 0, MAX_SIDE, MAX_SIDE));
        List<Area> monitors = picture.monitors().stream()
                .map(bounds::intersection)
                .filter(monitor -> !monitor.isEmpty())
                .limit(MAX_MONITORS)
                .toList();
        return monitors.isEmpty()
                ? Optional.empty()
                : Optional.of(new Layout(bounds.width(), bounds.height(), monitors));
    }

    /** The body of SetDesktopSize. */
    static Layout read(DataInputStream in) throws IOException {
        in.skipNBytes(1);
        int width = in.readUnsignedShort();
        int height = in.readUnsignedShort();
        int count = in.readUnsignedByte();
        in.skipNBytes(1);
        List<Area> monitors = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            in.skipNBytes(4);
            monitors.add(Areas.read(in));
            in.skipNBytes(4);
        }
        return new Layout(width, height, List.copyOf(monitors));
    }

    Area bounds() {
        return new Area(0, 0, width, height);
    }

    Answer proposeTo(Screen screen) {
        if (monitors.isEmpty()
                || monitors.stream()
                        .anyMatch(area -> area.isEmpty() || area.right() > width || area.bottom() > height)) {
            return Answer.INVALID;
        }
        if ((long) width * height > Picture.MAX_PIXELS || monitors.size() > screen.monitorCount()) {
            return Answer.OUT_OF_RESOURCES;
        }
        return screen.resize(monitors) ? Answer.FORWARDED : Answer.PROHIBITED;
    }

    /** An ExtendedDesktopSize rectangle, which has its reason and status where others have their place. */
    void write(@Nullable Answer answer, Bytes out) {
        Area area = answer == null ? bounds() : new Area(1, answer.status, width, height);
        Encoding.EXTENDED_DESKTOP_SIZE
                .begin(area, out)
                .u8(monitors.size())
                .u8(0)
                .u16(0);
        for (int id = 0; id < monitors.size(); id++) {
            out.u32(id).area(monitors.get(id)).u32(0);
        }
    }
}
