package org.backplane.core.pdm;

import java.util.List;
import java.util.Objects;
import java.util.OptionalInt;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.CpuPins;
import org.backplane.api.board.IsaDevice;
import org.backplane.api.board.LunPlace;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.board.PciBus;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.engine.CpuState;
import org.backplane.api.pdm.LunType;
import org.backplane.core.bus.Wire;
import org.backplane.core.pci.PciAddress;
import org.backplane.core.tools.OfferedInterface;

/** The machine-wide helpers of one trusted device. */
record BoardServices(Chassis chassis, Incarnation incarnation) implements BoardContext {
    @Override
    public <T> void provide(Class<T> role, T implementation) {
        incarnation.take(
                "role " + role.getName(),
                () -> new OfferedInterface(role, implementation, incarnation.gate(), chassis.roles.route(role)));
    }

    @Override
    public <T> T connect(Class<T> role) {
        return chassis.roles.connect(role);
    }

    @Override
    public InterruptLine systemInterrupt(int input) {
        Objects.checkIndex(input, chassis.systemInterrupts.count());
        return incarnation.takeAnother("irq " + input, () -> new Wire(chassis.systemInterrupts, input));
    }

    @Override
    public void dmaReady(int channel) {
        chassis.dmaChannels.ready(channel);
    }

    @Override
    public int cpuCount() {
        return chassis.processors.count();
    }

    @Override
    public int currentCpu() {
        return chassis.processors.current();
    }

    @Override
    public CpuPins cpu(int index) {
        return chassis.processors.cpu(index);
    }

    @Override
    public void startAt(CpuState state) {
        chassis.processors.startAt(state);
    }

    @Override
    public List<MemoryRange> ram() {
        return chassis.ram.ranges();
    }

    @Override
    public void shareModule(String name, long address, long size) {
        chassis.ram.shareModule(name, address, size);
    }

    @Override
    public PciBus pciBus() {
        return chassis.pci;
    }

    @Override
    public List<IsaDevice> isaDevices() {
        return chassis.devices.stream()
                .filter(Slot::isConstructed)
                .flatMap(device -> device.current().resources(DeviceServices.PlugAndPlay.class).stream())
                .map(DeviceServices.PlugAndPlay::device)
                .toList();
    }

    @Override
    public List<LunPlace> luns(LunType<?, ?> kind) {
        return chassis.devices.stream()
                .filter(Slot::isConstructed)
                .flatMap(device -> device.chains().stream())
                .filter(chain -> chain.kind().equals(kind))
                .filter(chain -> chain.alias().isPresent() || !chain.drivers().isEmpty())
                .map(chain -> new LunPlace(
                        chain.alias().orElse(chain.path()),
                        chain.device().pciAddress().stream()
                                .mapToInt(PciAddress::index)
                                .findFirst(),
                        chain.lun()))
                .toList();
    }

    @Override
    public void requestReset() {
        chassis.processors.requestReset();
    }

    @Override
    public void requestPowerOff() {
        chassis.processors.requestPowerOff(OptionalInt.empty());
    }

    @Override
    public void requestExit(int status) {
        chassis.processors.requestPowerOff(OptionalInt.of(status));
    }
}
