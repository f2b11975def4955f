package org.backplane.engine.soft.cpu;

import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.memory.Revocations;

/**
 * A CPU's only way to the {@link SystemBus} and to its local APIC. Pages may move during any call, so no caller keeps a
 * host address across one.
 */
public final class Bus {
    private final int index;
    private final SystemBus system;
    private final Revocations revocations;

    Bus(int index, SystemBus system, Revocations revocations) {
        this.index = index;
        this.system = system;
        this.revocations = revocations;
    }

    public long now() {
        boolean wasInside = revocations.leave();
        long result = system.now();
        comeBack(wasInside);
        return result;
    }

    public long hostAddress(long page, boolean forWriting) {
        boolean wasInside = revocations.leave();
        long result = system.hostAddress(page, forWriting);
        comeBack(wasInside);
        return result;
    }

    public void watchWrites(long page, boolean watch) {
        boolean wasInside = revocations.leave();
        system.watchWrites(page, watch);
        comeBack(wasInside);
    }

    public long readMmio(long address, int size) {
        boolean wasInside = revocations.leave();
        long result = system.readMmio(address, size);
        comeBack(wasInside);
        return result;
    }

    public void writeMmio(long address, int size, long value) {
        boolean wasInside = revocations.leave();
        system.writeMmio(address, size, value);
        comeBack(wasInside);
    }

    public int readPort(int port, int size) {
        boolean wasInside = revocations.leave();
        int result = system.readPort(port, size);
        comeBack(wasInside);
        return result;
    }

    public void writePort(int port, int size, int value) {
        boolean wasInside = revocations.leave();
        system.writePort(port, size, value);
        comeBack(wasInside);
    }

    public void guestError(String message) {
        boolean wasInside = revocations.leave();
        system.guestError(message);
        comeBack(wasInside);
    }

    public int acknowledgeInterrupt() {
        boolean wasInside = revocations.leave();
        int result = system.localApic().acknowledge(index);
        comeBack(wasInside);
        return result;
    }

    public int taskPriority() {
        boolean wasInside = revocations.leave();
        int result = system.localApic().taskPriority(index);
        comeBack(wasInside);
        return result;
    }

    public void setTaskPriority(int priority) {
        boolean wasInside = revocations.leave();
        system.localApic().setTaskPriority(index, priority);
        comeBack(wasInside);
    }

    public long readApicMsr(int msr) {
        boolean wasInside = revocations.leave();
        long result = system.localApic().readMsr(index, msr);
        comeBack(wasInside);
        return result;
    }

    public boolean writeApicMsr(int msr, long value) {
        boolean wasInside = revocations.leave();
        boolean result = system.localApic().writeMsr(index, msr, value);
        comeBack(wasInside);
        return result;
    }

    private void comeBack(boolean wasInside) {
        if (wasInside) {
            revocations.enter();
        }
    }
}
