package org.backplane.virtio;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.backplane.api.device.DeviceContext;

/** What a device has said about itself. */
final class Description implements Virtio.Builder {
    record Queue(String name, int size, Consumer<Virtqueue> available) {}

    private static final int MAX_DEVICE_ID = 0x3f;

    /** Bits 24 to 49. */
    private static final long TRANSPORT_FEATURES = (1L << 50) - (1L << 24);

    final int deviceId;
    final Fields config = new Fields();
    final List<Queue> queues = new ArrayList<>();
    int classCode = 0xff0000;
    LongSupplier features = () -> 0;
    Runnable onReady = () -> {};
    Runnable onDriverReset = () -> {};

    Description(int deviceId) {
        require(deviceId >= 1 && deviceId <= MAX_DEVICE_ID, "a virtio device id on PCI is a number from 1 to 63");
        this.deviceId = deviceId;
    }

    @Override
    public Description classCode(int code) {
        classCode = code;
        return this;
    }

    @Override
    public Description features(long offered) {
        return featuresWhile(offered, () -> true);
    }

    @Override
    public Description featuresWhile(long offered, BooleanSupplier condition) {
        require((offered & TRANSPORT_FEATURES) == 0, "feature bits 24 to 49 are not a device's to offer");
        LongSupplier others = features;
        features = () -> others.getAsLong() | (condition.getAsBoolean() ? offered : 0);
        return this;
    }

    @Override
    public Description config(int offset, int size, LongSupplier reader) {
        checkField(offset, size);
        config.add(offset, size, reader);
        return this;
    }

    @Override
    public Description config(int offset, int size, LongSupplier reader, LongConsumer writer) {
        checkField(offset, size);
        config.add(offset, size, reader, writer);
        return this;
    }

    @Override
    public Description serve(String name, int size, Consumer<Request> handler) {
        return queue(name, size, queue -> {
            for (Request request = queue.take(); request != null; request = queue.take()) {
                handler.accept(request);
            }
        });
    }

    @Override
    public Description queue(String name, int size, Consumer<Virtqueue> available) {
        require(
                size > 0 && Integer.bitCount(size) == 1 && size <= Virtqueue.MAX_SIZE,
                "a queue's size is a power of two up to " + Virtqueue.MAX_SIZE);
        require(queues.size() < Structures.MAX_QUEUES, "a device has at most " + Structures.MAX_QUEUES + " queues");
        queues.add(new Queue(name, size, available));
        return this;
    }

    @Override
    public Description onReady(Runnable action) {
        onReady = action;
        return this;
    }

    @Override
    public Description onDriverReset(Runnable action) {
        onDriverReset = action;
        return this;
    }

    @Override
    public Virtio plugIn(DeviceContext context, VirtioState state) {
        require(state.queues.isEmpty(), "a VirtioState serves one device");
        return new Transport(context, this, state);
    }

    private static void checkField(int offset, int size) {
        require(
                size >= 1 && size <= Long.BYTES && offset >= 0 && offset <= Structures.MAX_CONFIG_SIZE - size,
                "a field has 1 to 8 bytes, within the first " + Structures.MAX_CONFIG_SIZE);
    }

    private static void require(boolean condition, String rule) {
        if (!condition) {
            throw new IllegalArgumentException(rule);
        }
    }
}
