package org.backplane.virtio;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.state.State;

/** All that the transport and the queues hold. A device returns it as its state, or makes it a final field of that. */
public final class VirtioState implements State {
    int status;
    int deviceFeatureSelect;
    int driverFeatureSelect;
    long driverFeatures;
    int configGeneration;
    int configVector = Interrupts.NO_VECTOR;
    int interruptStatus;
    int queueSelect;
    final List<QueueState> queues = new ArrayList<>();
    final ConfigWindow.Cursor window = new ConfigWindow.Cursor();

    private transient int declaredQueues;

    public VirtioState() {}

    void declare(QueueState queue) {
        queues.add(queue);
        declaredQueues++;
    }

    /** What a driver's reset does. It may come through the window, which therefore stays. */
    void clear() {
        status = 0;
        deviceFeatureSelect = 0;
        driverFeatureSelect = 0;
        driverFeatures = 0;
        configVector = Interrupts.NO_VECTOR;
        interruptStatus = 0;
        queueSelect = 0;
    }

    @Override
    public void validate() {
        State.requireRange("queueSelect", queueSelect, 0, 0xffff);
        State.requireRange("the number of queues", queues.size(), declaredQueues, declaredQueues);
        requireVector(configVector);
        queues.forEach(queue -> requireVector(queue.vector));
    }

    private void requireVector(int vector) {
        if (vector != Interrupts.NO_VECTOR) {
            State.requireRange("an MSI-X vector", vector, 0, declaredQueues);
        }
    }
}
