package org.backplane.virtio;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import java.util.function.ObjLongConsumer;
import java.util.function.ToLongFunction;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.PciFunction;

/**
 * Virtio over PCI (virtio 1.2, section 4.1): the device's status, its features and the common configuration. Not
 * modelled: the legacy interface, packed queues, the reset of a single queue, and shared memory regions.
 */
final class Transport implements Virtio {
    private static final int VENDOR_ID = 0x1af4;
    private static final int FIRST_DEVICE_ID = 0x1040;

    private static final int DRIVER_OK = 4;
    private static final int FEATURES_OK = 8;
    private static final int DEVICE_NEEDS_RESET = 64;
    private static final int FAILED = 128;
    private static final int READY = FEATURES_OK | DRIVER_OK;

    private static final long VIRTIO_F_VERSION_1 = 1L << 32;

    private final DeviceContext context;
    private final Description device;
    private final VirtioState state;
    private final Interrupts interrupts;
    private final List<SplitQueue> queues = new ArrayList<>();

    Transport(DeviceContext context, Description device, VirtioState state) {
        this.context = context;
        this.device = device;
        this.state = state;
        PciFunction pci = context.pci(VENDOR_ID, FIRST_DEVICE_ID + device.deviceId)
                .classCode(device.classCode)
                .revision(1)
                .subsystem(VENDOR_ID, FIRST_DEVICE_ID + device.deviceId);
        interrupts = new Interrupts(pci, state, device.queues.size() + 1);
        for (Description.Queue declared : device.queues) {
            SplitQueue queue = new SplitQueue(context, declared, this, pci.dma(), interrupts);
            queues.add(queue);
            state.declare(queue.state);
        }
        new Structures(commonConfiguration(), interrupts, device.config, queues, context::guestError)
                .addTo(pci, state.window);
        context.info("driver", this::describeDriver);
    }

    @Override
    public boolean isReady() {
        return (state.status & (READY | DEVICE_NEEDS_RESET | FAILED)) == READY;
    }

    @Override
    public boolean negotiated(long features) {
        return has(FEATURES_OK) && (state.driverFeatures & features) == features;
    }

    @Override
    public Virtqueue queue(int index) {
        return queues.get(index);
    }

    @Override
    public void configChanged() {
        state.configGeneration = (state.configGeneration + 1) & 0xff;
        if (isReady()) {
            interrupts.configChanged();
        }
    }

    @Override
    public void fail(String mistake) {
        context.guestError(mistake);
        if (isReady()) {
            interrupts.configChanged();
        }
        state.status |= DEVICE_NEEDS_RESET;
    }

    /** The fields of {@code virtio_pci_common_cfg}, in its order. */
    private Fields commonConfiguration() {
        return new Fields()
                .add(0x00, 4, () -> state.deviceFeatureSelect, value -> state.deviceFeatureSelect = (int) value)
                .add(0x04, 4, () -> half(offered(), state.deviceFeatureSelect))
                .add(0x08, 4, () -> state.driverFeatureSelect, value -> state.driverFeatureSelect = (int) value)
                .add(0x0c, 4, () -> half(state.driverFeatures, state.driverFeatureSelect), this::acceptFeatures)
                .add(0x10, 2, () -> state.configVector, value -> state.configVector = interrupts.accept(value))
                .add(0x12, 2, queues::size)
                .add(0x14, 1, () -> state.status, value -> setStatus((int) value))
                .add(0x15, 1, () -> state.configGeneration)
                .add(0x16, 2, () -> state.queueSelect, value -> state.queueSelect = (int) value)
                .add(0x18, 2, ofQueue(q -> q.size), setUpQueue((q, value) -> q.size = (int) value))
                .add(0x1a, 2, ofQueue(q -> q.vector), this::setQueueVector)
                .add(0x1c, 2, ofQueue(q -> q.enabled ? 1 : 0), this::enableQueue)
                .add(0x1e, 2, ofQueue(_ -> state.queueSelect))
                .add(0x20, 8, ofQueue(q -> q.descriptorTable), setUpQueue((q, value) -> q.descriptorTable = value))
                .add(0x28, 8, ofQueue(q -> q.availableRing), setUpQueue((q, value) -> q.availableRing = value))
                .add(0x30, 8, ofQueue(q -> q.usedRing), setUpQueue((q, value) -> q.usedRing = value));
    }

    private long offered() {
        return device.features.getAsLong()
                | VIRTIO_F_VERSION_1
                | SplitQueue.VIRTIO_F_INDIRECT_DESC
                | SplitQueue.VIRTIO_F_EVENT_IDX;
    }

    private static long half(long features, int select) {
        return select == 0 || select == 1 ? features >>> (Integer.SIZE * select) : 0;
    }

    private void acceptFeatures(long half) {
        int select = state.driverFeatureSelect;
        if (has(FEATURES_OK)) {
            context.guestError("the features are settled until the next reset");
        } else if (select == 0 || select == 1) {
            state.driverFeatures = Fields.splice(state.driverFeatures, Integer.BYTES * select, Integer.BYTES, half);
        }
    }

    /** Only a reset clears a bit. */
    private void setStatus(int status) {
        if (status == 0) {
            reset();
            return;
        }
        int added = status & ~state.status & ~DEVICE_NEEDS_RESET;
        if ((added & FEATURES_OK) != 0 && !featuresAreAcceptable()) {
            context.guestError("the driver wants the features 0x%x; the offer is 0x%x, and VIRTIO_F_VERSION_1 is a must"
                    .formatted(state.driverFeatures, offered()));
            added &= ~FEATURES_OK;
        }
        state.status |= added;
        if ((added & DRIVER_OK) != 0 && !has(FEATURES_OK)) {
            fail("DRIVER_OK comes before FEATURES_OK");
        } else if ((added & DRIVER_OK) != 0 && isReady()) {
            device.onReady.run();
            queues.forEach(SplitQueue::serve);
        }
    }

    private boolean featuresAreAcceptable() {
        return (state.driverFeatures & ~offered()) == 0 && (state.driverFeatures & VIRTIO_F_VERSION_1) != 0;
    }

    private void reset() {
        state.clear();
        queues.forEach(SplitQueue::reset);
        interrupts.acknowledge();
        device.onDriverReset.run();
    }

    private void setQueueVector(long vector) {
        withSelected(queue -> queue.state.vector = interrupts.accept(vector));
    }

    private void enableQueue(long enable) {
        if (enable == 1) {
            withSelected(SplitQueue::enable);
        } else {
            context.guestError("only a reset disables a queue");
        }
    }

    /** A queue that does not exist reads as zeros. */
    private LongSupplier ofQueue(ToLongFunction<QueueState> field) {
        return () -> state.queueSelect < queues.size() ? field.applyAsLong(queues.get(state.queueSelect).state) : 0;
    }

    /** What was checked when a queue was enabled stays as it is. */
    private LongConsumer setUpQueue(ObjLongConsumer<QueueState> field) {
        return value -> withSelected(queue -> {
            if (queue.state.enabled) {
                context.guestError("queue " + state.queueSelect + " is enabled, so its size and place are settled");
            } else {
                field.accept(queue.state, value);
            }
        });
    }

    private void withSelected(Consumer<SplitQueue> action) {
        if (state.queueSelect < queues.size()) {
            action.accept(queues.get(state.queueSelect));
        } else {
            context.guestError("there is no queue " + state.queueSelect);
        }
    }

    private boolean has(int statusBit) {
        return (state.status & statusBit) != 0;
    }

    private String describeDriver() {
        if (has(DEVICE_NEEDS_RESET)) {
            return "must reset the device";
        } else if (has(FAILED)) {
            return "has given up";
        }
        return isReady() ? "ready, with the features 0x%x".formatted(state.driverFeatures) : "none";
    }
}
