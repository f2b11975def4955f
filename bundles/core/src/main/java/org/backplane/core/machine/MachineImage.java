package org.backplane.core.machine;

import org.backplane.core.gmm.MemoryImage;
import org.backplane.core.pdm.StoredDevices;

/** All of a machine at one moment. Closing it gives back the pages that nothing else shares. */
public record MachineImage(MachineState state, MemoryImage memory) implements AutoCloseable {
    @Override
    public void close() {
        memory.close();
        StoredDevices.closeAll(state.attachments());
    }
}
