package org.backplane.devices.virtio;

import java.lang.foreign.MemorySegment;
import java.security.SecureRandom;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.state.State;
import org.backplane.virtio.Request;
import org.backplane.virtio.Virtio;
import org.backplane.virtio.VirtioState;

/** The entropy device of virtio 1.2, section 5.4. The generator is no part of the state, so forks never share it. */
final class EntropySource implements Device {
    private static final int DEVICE_ID = 4;

    /** The guest chooses a request's size, and the device may fill less. */
    private static final int MAX_BYTES = 4096;

    private final VirtioState state = new VirtioState();
    private final SecureRandom random = new SecureRandom();

    EntropySource(DeviceContext context) {
        Virtio.device(DEVICE_ID).serve("entropy", 8, this::fill).plugIn(context, state);
    }

    @Override
    public State state() {
        return state;
    }

    private void fill(Request request) {
        byte[] bytes = new byte[Math.min(request.writableBytes(), MAX_BYTES)];
        random.nextBytes(bytes);
        request.write(0, MemorySegment.ofArray(bytes));
        request.complete(bytes.length);
    }
}
