package org.backplane.devices.vga;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.backplane.api.display.Area;
import org.backplane.api.state.State;
import org.backplane.hgsmi.HgsmiBuffer;

/** The monitors that the host would like the guest to use. */
final class ModeHints implements State {
    private static final int MAGIC = 0x0801_add9;
    private static final int HINT_SIZE = 32;
    private static final int FIRST_HINT = 8;

    /** Empty while the host has no wish. */
    private final List<Area> monitors = new ArrayList<>();

    boolean areUnread;

    void set(List<Area> wanted) {
        monitors.clear();
        monitors.addAll(wanted);
        areUnread = true;
    }

    /** Answers {@code VBVA_QUERY_MODE_HINTS}. All ones stand for what the host has nothing to say about. */
    void answer(HgsmiBuffer query, int monitorCount) {
        int count = query.getUnsignedShort(0);
        int stride = query.getUnsignedShort(2);
        byte[] hint = new byte[Math.max(stride, HINT_SIZE)];
        for (int index = 0; index < count && stride > 0; index++) {
            Arrays.fill(hint, (byte) -1);
            if (index < monitorCount && !monitors.isEmpty()) {
                boolean isEnabled = index < monitors.size();
                Area area = isEnabled ? monitors.get(index) : new Area(0, 0, 0, 0);
                ByteBuffer.wrap(hint)
                        .order(ByteOrder.LITTLE_ENDIAN)
                        .asIntBuffer()
                        .put(new int[] {MAGIC, area.width(), area.height(), 32, index, area.x(), area.y()})
                        .put(isEnabled ? 1 : 0);
            }
            query.put(FIRST_HINT + (long) index * stride, Arrays.copyOf(hint, stride));
        }
        query.putInt(4, Vbva.VINF_SUCCESS);
        areUnread = false;
    }
}
