package org.backplane.rfb;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntBinaryOperator;
import org.backplane.api.display.Area;
import org.backplane.api.display.Clipboard;
import org.backplane.api.display.Picture;
import org.backplane.api.display.PointerShape;
import org.backplane.api.display.Screen;
import org.backplane.api.display.Sharing;
import org.backplane.api.display.VisibleRegions;
import org.backplane.api.input.Keyboard;
import org.backplane.api.input.Pointer;
import org.backplane.api.pdm.Offers;
import org.jspecify.annotations.Nullable;

/** A screen that a test draws on, and input devices that write down what they get. */
final class FakeGuest implements Screen, Keyboard, Pointer, VisibleRegions, Clipboard, Offers {
    final BlockingQueue<String> events = new LinkedBlockingQueue<>();
    volatile Optional<List<Area>> windows = Optional.empty();
    volatile @Nullable PointerShape pointer;
    volatile boolean keyboardIsFull;
    volatile boolean isGone;

    private List<Area> monitors = List.of(new Area(0, 0, 200, 150));
    private IntBinaryOperator colours = (_, _) -> 0x123456;
    private long moment = 1;
    private volatile Sharing mode = Sharing.BIDIRECTIONAL;
    private volatile String copied = "";
    private final AtomicLong stamp = new AtomicLong();

    Desktop desktop() {
        return new Desktop("fake", this, this, false, () -> isGone);
    }

    synchronized void draw(IntBinaryOperator colourAt) {
        colours = colourAt;
        moment++;
    }

    synchronized void layOut(Area... layout) {
        monitors = List.of(layout);
        moment++;
    }

    void copy(String text) {
        copied = text;
        stamp.incrementAndGet();
    }

    List<String> nextEvents(int count) throws InterruptedException {
        List<String> next = new ArrayList<>();
        while (next.size() < count) {
            next.add(Objects.requireNonNull(events.poll(1, TimeUnit.MINUTES), next::toString));
        }
        return next;
    }

    @Override
    public synchronized List<Area> refresh(Picture picture) {
        picture.setPointer(pointer);
        if (picture.momentOf(1) == moment) {
            return List.of();
        }
        picture.layOut(monitors);
        int width = picture.width();
        Arrays.setAll(picture.pixels(), i -> Picture.OPAQUE | colours.applyAsInt(i % width, i / width));
        picture.stamp(1, moment);
        return List.of(picture.bounds());
    }

    @Override
    public int monitorCount() {
        return 2;
    }

    @Override
    public boolean resize(List<Area> layout) {
        return events.add("resize " + layout);
    }

    @Override
    public boolean hasUnread() {
        return false;
    }

    @Override
    public boolean isActive() {
        return true;
    }

    @Override
    public boolean key(int usage, boolean down) {
        return !(keyboardIsFull && down) && events.add("%s%02x".formatted(down ? "+" : "-", usage));
    }

    @Override
    public boolean moveTo(int x, int y) {
        return events.add("at %d,%d".formatted(x * 200 / (MAX + 1), y * 150 / (MAX + 1)));
    }

    @Override
    public boolean press(int buttons, int wheel) {
        return events.add("press %d wheel %d".formatted(buttons, wheel));
    }

    @Override
    public Optional<List<Area>> visibleRegions() {
        return windows;
    }

    @Override
    public Sharing mode() {
        return mode;
    }

    @Override
    public void setMode(Sharing sharing) {
        mode = sharing;
    }

    @Override
    public long stamp() {
        return stamp.get();
    }

    @Override
    public Set<Format> formats() {
        return Set.of(Format.TEXT);
    }

    @Override
    public CompletableFuture<Optional<byte[]>> read(Format format) {
        return CompletableFuture.completedFuture(Optional.of(copied.getBytes(StandardCharsets.UTF_8)));
    }

    @Override
    public CompletableFuture<Void> write(Format format, byte[] data) {
        events.add("paste " + new String(data, StandardCharsets.UTF_8));
        return CompletableFuture.allOf();
    }

    @Override
    public <T> List<T> of(Class<T> type) {
        return type.isInstance(this) ? List.of(type.cast(this)) : List.of();
    }
}
