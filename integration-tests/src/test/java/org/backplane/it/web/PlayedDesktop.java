package org.backplane.it.web;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.display.Area;
import org.backplane.api.display.Clipboard;
import org.backplane.api.display.FileDrop;
import org.backplane.api.display.Sharing;
import org.backplane.api.display.VisibleRegions;
import org.backplane.api.machine.Machines;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.image.format.Format;
import org.backplane.testing.Backplane;
import org.osgi.framework.FrameworkUtil;

/** A device that offers what a guest with a desktop would, so that the page's side is tried without an X server. */
final class PlayedDesktop implements DeviceType, Clipboard, FileDrop, VisibleRegions {
    final Map<String, byte[]> files = new ConcurrentHashMap<>();
    volatile Map<Format, byte[]> clipboard = Map.of();
    volatile Optional<List<Area>> windows = Optional.empty();

    private final AtomicLong copies = new AtomicLong();
    private volatile Sharing mode = Sharing.DISABLED;

    void publishIn(Backplane backplane) {
        FrameworkUtil.getBundle(backplane.service(Machines.class).getClass())
                .getBundleContext()
                .registerService(DeviceType.class, this, null);
    }

    /** As a program in the guest would. */
    void copy(Format format, byte[] data) {
        clipboard = Map.of(format, data);
        copies.incrementAndGet();
    }

    @Override
    public TypeInfo info() {
        return TypeInfo.of("desktop", "Has a clipboard, files and windows");
    }

    @Override
    public Device construct(DeviceContext context) {
        context.offer(Clipboard.class, this);
        context.offer(FileDrop.class, this);
        context.offer(VisibleRegions.class, this);
        return () -> State.NONE;
    }

    @Override
    public Sharing mode() {
        return mode;
    }

    @Override
    public void setMode(Sharing mode) {
        this.mode = mode;
    }

    @Override
    public long stamp() {
        return copies.get();
    }

    @Override
    public Set<Format> formats() {
        return clipboard.keySet();
    }

    @Override
    public CompletableFuture<Optional<byte[]>> read(Format format) {
        return CompletableFuture.completedFuture(Optional.ofNullable(clipboard.get(format)));
    }

    @Override
    public CompletableFuture<Void> write(Format format, byte[] data) {
        clipboard = Map.of(format, data);
        return CompletableFuture.completedFuture(null);
    }

    @Override
    public Transfer prepare(String name, long size) {
        return (content, _) -> files.put(name, content.readNBytes(Math.toIntExact(size)));
    }

    @Override
    public Optional<List<Area>> visibleRegions() {
        return windows;
    }
}
