package org.backplane.rfb;

import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;
import org.backplane.api.display.PointerShape;
import org.backplane.api.display.Seat;
import org.jspecify.annotations.Nullable;

/** Makes the FramebufferUpdate messages that take one viewer from what it has to what the machine shows. */
final class Updates implements AutoCloseable {
    private static final int FRAMEBUFFER_UPDATE = 0;
    /** The viewer decodes one piece while the next is encoded. */
    private static final int PIECE = 32 << 10;

    private final Seat seat;
    private final OutputStream viewer;
    private final DrawnPointer drawnPointer;
    private final Map<Encoding, Encoder> encoders = new EnumMap<>(Encoding.class);
    private final List<Layout.Answer> answers = new ArrayList<>();
    private final Bytes out = new Bytes();
    private Layout layout;
    private Shadow shadow;
    /** The picture, cut or padded, while it has another size than the viewer's screen. */
    private int[] fitted = new int[0];

    private PixelFormat format = PixelFormat.NATIVE;
    private List<Encoding> encodings = List.of();
    private @Nullable Area wanted;
    private @Nullable PointerShape sentPointer;
    private boolean owesLayout;
    private boolean hasOfferedScanCodes;

    Updates(Seat seat, OutputStream viewer) {
        this.seat = seat;
        this.viewer = viewer;
        drawnPointer = new DrawnPointer(seat.picture());
        seat.refresh();
        layout = Layout.of(seat.picture()).orElse(Layout.BLANK);
        shadow = new Shadow(layout.width(), layout.height());
    }

    /** Sends ServerInit. */
    void introduce(String name) throws IOException {
        format.describe(out.u16(layout.width()).u16(layout.height()));
        out.text(name).moveTo(viewer);
    }

    /** Whether the viewer has a request that is not answered yet. */
    boolean isAwaited() {
        return wanted != null;
    }

    /** Sends an update if one is awaited and there is news, and says whether it did. */
    boolean serve(Wishes.Order order) throws IOException {
        accept(order);
        Area area = wanted;
        if (area == null) {
            return false;
        }
        refresh(order.pointerX(), order.pointerY());
        if (!writeLayout() && !writePicture(area)) {
            return false;
        }
        wanted = null;
        out.moveTo(viewer);
        return true;
    }

    @Override
    public void close() {
        encoders.values().forEach(Encoder::close);
    }

    private void accept(Wishes.Order order) {
        if (!order.format().equals(format)) {
            format = order.format();
            out.clear();
            format.writeColourMap(out);
            shadow.forget(shadow.bounds());
            sentPointer = null;
        }
        if (!order.encodings().equals(encodings)) {
            encodings = order.encodings();
            sentPointer = null;
        }
        if (order.wanted() != null) {
            wanted = wanted == null ? order.wanted() : Areas.around(wanted, order.wanted());
        }
        if (order.lost() != null) {
            shadow.forget(order.lost());
            owesLayout = true;
        }
        order.answers().stream().limit(Wishes.MAX_ANSWERS - answers.size()).forEach(answers::add);
    }

    private void refresh(int pointerX, int pointerY) {
        shadow.suspect(drawnPointer.erase());
        Area before = seat.picture().bounds();
        seat.refresh().forEach(shadow::suspect);
        if (!seat.picture().bounds().equals(before)) {
            shadow.suspect(shadow.bounds());
        }
        if (!takesPointer()) {
            seat.picture().pointer().ifPresent(shape -> shadow.suspect(drawnPointer.draw(shape, pointerX, pointerY)));
        }
    }

    /** A layout is an update of its own, since no pixels may go with it. */
    private boolean writeLayout() {
        Layout next = Layout.of(seat.picture()).orElse(layout);
        if (takes(Encoding.EXTENDED_DESKTOP_SIZE)) {
            boolean announces = owesLayout || !next.equals(layout);
            if (!announces && answers.isEmpty()) {
                return false;
            }
            begin(answers.size() + (announces ? 1 : 0));
            answers.forEach(answer -> layout.write(answer, out));
            if (announces) {
                next.write(null, out);
            }
            answers.clear();
            owesLayout = false;
        } else if (takes(Encoding.DESKTOP_SIZE) && !next.bounds().equals(layout.bounds())) {
            begin(1);
            Encoding.DESKTOP_SIZE.begin(next.bounds(), out);
        } else {
            return false;
        }
        layout = next;
        if (!layout.bounds().equals(shadow.bounds())) {
            shadow = new Shadow(layout.width(), layout.height());
        }
        return true;
    }

    private boolean writePicture(Area area) throws IOException {
        int[] pixels = pixels();
        boolean mayCopy =
                takes(Encoding.COPY_RECT) && area.intersection(shadow.bounds()).equals(shadow.bounds());
        Optional<Scroll> scroll = mayCopy ? shadow.followScroll(pixels) : Optional.empty();
        List<Area> changed = shadow.catchUp(pixels, area);
        Bytes extras = new Bytes();
        int count = writePointer(extras) + offerScanCodes(extras) + (scroll.isPresent() ? 1 : 0) + changed.size();
        if (count == 0) {
            return false;
        }
        begin(count).add(extras);
        scroll.ifPresent(found -> found.write(out));
        Encoding encoding =
                encodings.stream().filter(Encoding::carriesPixels).findFirst().orElse(Encoding.RAW);
        Encoder encoder = encoders.computeIfAbsent(encoding, Encoder::of);
        for (Area rectangle : changed) {
            encoder.encode(shadow, rectangle, format, encoding.begin(rectangle, out));
            if (out.size() >= PIECE) {
                out.moveTo(viewer);
            }
        }
        return true;
    }

    /** Returns how many rectangles it wrote. */
    @SuppressWarnings("ReferenceEquality") // A picture keeps the same object until the shape changes.
    private int writePointer(Bytes extras) {
        PointerShape shape = seat.picture().pointer().orElse(Cursors.DOT);
        if (!takesPointer() || shape == sentPointer) {
            return 0;
        }
        sentPointer = shape;
        if (takes(Encoding.CURSOR_WITH_ALPHA)) {
            Cursors.writeWithAlpha(shape, extras);
        } else {
            Cursors.writeWithMask(shape, format, extras);
        }
        return 1;
    }

    /** Returns how many rectangles it wrote. */
    private int offerScanCodes(Bytes extras) {
        if (hasOfferedScanCodes || !takes(Encoding.QEMU_EXTENDED_KEY_EVENT)) {
            return 0;
        }
        hasOfferedScanCodes = true;
        Encoding.QEMU_EXTENDED_KEY_EVENT.begin(Areas.NONE, extras);
        return 1;
    }

    private int[] pixels() {
        Picture picture = seat.picture();
        if (picture.bounds().equals(layout.bounds())) {
            fitted = new int[0];
            return picture.pixels();
        }
        if (fitted.length != layout.width() * layout.height()) {
            fitted = new int[layout.width() * layout.height()];
        }
        Arrays.fill(fitted, 0);
        Area both = picture.bounds().intersection(layout.bounds());
        for (int y = 0; y < both.height(); y++) {
            System.arraycopy(picture.pixels(), y * picture.width(), fitted, y * layout.width(), both.width());
        }
        return fitted;
    }

    private Bytes begin(int rectangles) {
        return out.u8(FRAMEBUFFER_UPDATE).u8(0).u16(rectangles);
    }

    private boolean takesPointer() {
        return takes(Encoding.CURSOR) || takes(Encoding.CURSOR_WITH_ALPHA);
    }

    private boolean takes(Encoding encoding) {
        return encodings.contains(encoding);
    }
}
