package org.backplane.core.pdm;

import java.util.function.BooleanSupplier;
import org.backplane.core.gmm.Tenant;

/** A machine as the GMM reaches it. */
record MachineTenant(String name, Processors processors, BooleanSupplier running) implements Tenant {
    @Override
    public void forgetHostAddresses(long address, long size) {
        for (int index = 0; index < processors.count(); index++) {
            processors.cpu(index).forgetHostAddresses(address, size);
        }
    }

    @Override
    public void memoryMapChanged(long address, long size) {
        for (int index = 0; index < processors.count(); index++) {
            processors.cpu(index).memoryMapChanged(address, size);
        }
    }

    @Override
    public void watchedMemoryWritten(long address, long size) {
        for (int index = 0; index < processors.count(); index++) {
            processors.cpu(index).watchedMemoryWritten(address, size);
        }
    }

    @Override
    public void setStalled(boolean stalled) {
        processors.setStalled(stalled);
    }

    @Override
    public boolean isRunning() {
        return running.getAsBoolean();
    }

    @Override
    public void shortageChanged() {
        processors.requestAttention();
    }
}
