package org.backplane.virtio;

import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.backplane.api.device.DeviceContext;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A device's side of virtio. The device says what it has, and answers requests:
 *
 * {@snippet :
 * final class Echo implements Device {
 *     private final VirtioState state = new VirtioState();
 *
 *     Echo(DeviceContext context) {
 *         Virtio.device(63).serve("words", 64, Echo::answer).plugIn(context, state);
 *     }
 *
 *     public State state() { return state; }
 *
 *     private static void answer(Request request) {
 *         request.write(0, 8, request.read(0, 8));
 *         request.complete(8);
 *     }
 * }
 * }
 *
 * Everything in this package is for use inside the device's critical section, which is where its callbacks run.
 */
@ProviderType
public interface Virtio {
    /** Starts to describe a device of a type that the specification numbers, such as 2 for a disk. */
    static Builder device(int deviceId) {
        return new Description(deviceId);
    }

    /** Whether the driver has set the device up, and the device has not failed since. */
    boolean isReady();

    /** Whether the driver has accepted all the features of a mask. */
    boolean negotiated(long features);

    /** Queues are numbered from 0, in the order of their declaration. */
    Virtqueue queue(int index);

    /** Tells the driver that the device has changed a field of its configuration. */
    void configChanged();

    /**
     * Reports a mistake of the driver from which the device cannot go on, and sets {@code DEVICE_NEEDS_RESET}. All
     * requests are abandoned.
     */
    void fail(String mistake);

    /** Says what a device has. */
    @ProviderType
    interface Builder {
        /** The PCI class, as in {@code 0x010000} for a disk. The default is {@code 0xff0000}. */
        Builder classCode(int code);

        /** Offers the device type's own features, as a mask. The library adds those of the transport and the queues. */
        Builder features(long features);

        /** Offers features that follow the host's side, such as that of a read-only disk, whenever a condition holds. */
        Builder featuresWhile(long features, BooleanSupplier condition);

        /** A read-only field of the device's configuration, of 1 to 8 bytes. The driver may read any part of it. */
        Builder config(int offset, int size, LongSupplier reader);

        /** A field that the driver may write. The writer gets all of its value, even if only a part was written. */
        Builder config(int offset, int size, LongSupplier reader, LongConsumer writer);

        /**
         * Adds a queue whose requests go to {@code handler} as they come.
         *
         * @param size the most entries that a driver may give it: a power of two up to {@link Virtqueue#MAX_SIZE}
         */
        Builder serve(String name, int size, Consumer<Request> handler);

        /**
         * Adds a queue from which the device takes requests when it wants them, as for receiving.
         *
         * @param available runs, as a {@linkplain Virtqueue#batch batch}, when there may be requests: once the device is
         *     ready, and after each time that {@link Virtqueue#take} has found none
         */
        Builder queue(String name, int size, Consumer<Virtqueue> available);

        /** Runs when the driver has set the device up, before any queue is served. */
        Builder onReady(Runnable action);

        /** Runs when the driver has reset the device. A reset of the machine calls {@code Device.reset} instead. */
        Builder onDriverReset(Runnable action);

        /**
         * Puts the device on the PCI bus.
         *
         * @param state the device's state, or a final field of it
         */
        Virtio plugIn(DeviceContext context, VirtioState state);
    }
}
