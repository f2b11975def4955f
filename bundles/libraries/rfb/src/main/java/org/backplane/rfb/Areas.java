package org.backplane.rfb;

import java.io.DataInputStream;
import java.io.IOException;
import org.backplane.api.display.Area;

/** What {@link Area} lacks. */
final class Areas {
    static final Area NONE = new Area(0, 0, 0, 0);

    private Areas() {}

    /** The smallest area that has both. */
    static Area around(Area a, Area b) {
        if (a.isEmpty() || b.isEmpty()) {
            return a.isEmpty() ? b : a;
        }
        int x = Math.min(a.x(), b.x());
        int y = Math.min(a.y(), b.y());
        return new Area(x, y, Math.max(a.right(), b.right()) - x, Math.max(a.bottom(), b.bottom()) - y);
    }

    static Area read(DataInputStream in) throws IOException {
        return new Area(in.readUnsignedShort(), in.readUnsignedShort(), in.readUnsignedShort(), in.readUnsignedShort());
    }
}
