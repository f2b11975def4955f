package org.backplane.core.machine;

import org.backplane.api.board.LocalApic;
import org.backplane.api.engine.SystemBus;
import org.backplane.core.bus.GuestLog;
import org.backplane.core.gmm.GuestRam;
import org.backplane.core.pdm.Chassis;

/** A machine as its engine sees it. */
final class MachineBus implements SystemBus {
    private final Chassis chassis;
    private final GuestRam ram;
    private final LocalApic localApic;
    private final GuestLog log;

    MachineBus(Chassis chassis) {
        this.chassis = chassis;
        this.ram = chassis.ram;
        this.localApic = chassis.roles.connect(LocalApic.class);
        this.log = chassis.guestLog("cpu");
    }

    @Override
    public String machineName() {
        return chassis.machineName;
    }

    @Override
    public long now() {
        return chassis.clock.now();
    }

    @Override
    public long hostAddress(long page, boolean forWriting) {
        return ram.hostAddress(page, forWriting);
    }

    @Override
    public void watchWrites(long page, boolean watch) {
        ram.watch(page, watch);
    }

    @Override
    public long readMmio(long address, int size) {
        return chassis.mmio.read(address, size);
    }

    @Override
    public void writeMmio(long address, int size, long value) {
        chassis.mmio.write(address, size, value);
    }

    @Override
    public int readPort(int port, int size) {
        return (int) chassis.ports.read(port, size);
    }

    @Override
    public void writePort(int port, int size, int value) {
        chassis.ports.write(port, size, value);
    }

    @Override
    public LocalApic localApic() {
        return localApic;
    }

    @Override
    public void guestError(String message) {
        log.accept(message);
    }
}
