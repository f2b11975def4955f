package org.backplane.rfb;

import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;
import org.backplane.api.display.PointerShape;

/** The guest's pointer as part of the picture, for a viewer that cannot draw it itself. */
final class DrawnPointer {
    private final Picture picture;
    private Area area = Areas.NONE;
    private int[] beneath = new int[0];

    DrawnPointer(Picture picture) {
        this.picture = picture;
    }

    /** Returns where it has drawn. */
    Area draw(PointerShape shape, int pointerX, int pointerY) {
        int left = pointerX - Math.clamp(shape.hotX(), 0, shape.width());
        int top = pointerY - Math.clamp(shape.hotY(), 0, shape.height());
        area = new Area(left, top, shape.width(), shape.height()).intersection(picture.bounds());
        beneath = new int[area.width() * area.height()];
        for (int i = 0; i < beneath.length; i++) {
            int pixel = shape.pixel(area.x() - left + i % area.width(), area.y() - top + i / area.width());
            beneath[i] = picture.pixels()[offsetOf(i)];
            picture.pixels()[offsetOf(i)] = Cursors.blend(pixel, beneath[i]);
        }
        return area;
    }

    /** Must come before the picture is refreshed. Returns where the pointer was. */
    Area erase() {
        for (int i = 0; i < beneath.length; i++) {
            picture.pixels()[offsetOf(i)] = beneath[i];
        }
        Area erased = area;
        area = Areas.NONE;
        beneath = new int[0];
        return erased;
    }

    private int offsetOf(int index) {
        return (area.y() + index / area.width()) * picture.width() + area.x() + index % area.width();
    }
}
