package org.backplane.core.pdm;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.DmaController;
import org.backplane.api.board.IsaDevice;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.config.BadInputException;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DmaChannel;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.IoHandler;
import org.backplane.api.device.MovablePorts;
import org.backplane.api.device.PciFunction;
import org.backplane.api.memory.Balloon;
import org.backplane.api.memory.BalloonDriver;
import org.backplane.api.memory.Rom;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.Task;
import org.backplane.api.pdm.Trait;
import org.backplane.core.bus.AddressSpace;
import org.backplane.core.bus.FixedRange;
import org.backplane.core.bus.MovableRange;
import org.backplane.core.bus.Region;
import org.backplane.core.bus.Resource;
import org.backplane.core.gmm.DeviceBlock;
import org.backplane.core.gmm.RamCover;
import org.backplane.core.gmm.RomRange;
import org.backplane.core.pci.BusFunction;
import org.backplane.core.tools.BalloonResource;

/** A device's context. */
final class DeviceServices extends InstanceServices implements DeviceContext {
    private static final int PORTS = 0x1_0000;
    private static final int ISA_INTERRUPTS = 16;

    /** A device's entry in the firmware's tables. The lists grow until its constructor returns. */
    record PlugAndPlay(String id, List<IsaDevice.Ports> ports, List<Integer> interrupts, List<Integer> dmaChannels)
            implements Resource {
        IsaDevice device() {
            return new IsaDevice(id, List.copyOf(ports), List.copyOf(interrupts), List.copyOf(dmaChannels));
        }
    }

    private final DeviceSlot slot;
    private final List<IsaDevice.Ports> ports = new ArrayList<>();
    private final List<Integer> isaInterrupts = new ArrayList<>();
    private final List<Integer> dmaChannels = new ArrayList<>();
    private final BoardContext board;

    DeviceServices(DeviceSlot slot, Incarnation incarnation) {
        super(slot, incarnation);
        this.slot = slot;
        this.board = new BoardServices(chassis, incarnation);
    }

    @Override
    public void ports(int first, int count, IoHandler handler) {
        if (first < 0 || count < 1 || first > PORTS - count) {
            throw new BadInputException("%d ports from 0x%x on do not lie below 0x10000".formatted(count, first));
        }
        takeRange("ports", chassis.ports, first, count, handler);
        ports.add(new IsaDevice.Ports(first, count));
    }

    @Override
    public MovablePorts movablePorts(int count, IoHandler handler) {
        if (count < 1 || count > PORTS) {
            throw new IllegalArgumentException("there is no room for " + count + " ports");
        }
        Region region = new Region(gate, handler, count, slot.guestLog);
        return incarnation.takeAnother("movable ports", () -> new MovableRange(chassis.ports, name(), region));
    }

    @Override
    public void mmio(long address, long size, IoHandler handler) {
        if (address < 0 || size < 1 || address + size < 0) {
            throw new BadInputException("0x%x bytes at 0x%x are no range of addresses".formatted(size, address));
        }
        if (chassis.ram.ranges().stream().anyMatch(ram -> address < ram.end() && ram.address() < address + size)) {
            RamCover cover = new RamCover(chassis.ram, new MemoryRange(address, size));
            incarnation.takeAnother("cover of RAM", () -> cover);
        }
        takeRange("mmio", chassis.mmio, address, size, handler);
    }

    @Override
    public InterruptLine isaInterrupt(int irq) {
        if (irq < 0 || irq >= ISA_INTERRUPTS) {
            throw new BadInputException("an ISA interrupt is a number from 0 to 15, not " + irq);
        }
        isaInterrupts.add(irq);
        return board.systemInterrupt(irq);
    }

    @Override
    public DmaChannel isaDma(int channel, Runnable ready) {
        if (channel < 0 || channel >= DmaController.CHANNELS || channel == DmaController.CASCADE) {
            throw new BadInputException("an ISA DMA channel is a number from 0 to 3 or from 5 to 7, not " + channel);
        }
        Task task = task("dma " + channel, ready);
        dmaChannels.add(channel);
        return incarnation.take("dma " + channel, () -> chassis.dmaChannels.line(channel, task));
    }

    @Override
    public void plugAndPlay(String id) {
        incarnation.take("plug and play id", () -> new PlugAndPlay(id, ports, isaInterrupts, dmaChannels));
    }

    @Override
    public PciFunction pci(int vendorId, int deviceId) {
        int index = incarnation.resources(BusFunction.class).size();
        BusFunction.RamSource ram = (bar, size, address) -> {
            String resource = "RAM of BAR %d.%d".formatted(index, bar);
            return incarnation.take(
                    resource, () -> new DeviceBlock(chassis.ram, name() + " " + resource, size, address));
        };
        return incarnation.take(
                "PCI function " + index,
                () -> new BusFunction(
                        chassis.pci, slot.claimFunction(index), name(), gate, slot.guestLog, ram, vendorId, deviceId));
    }

    @Override
    public GuestMemory memory() {
        return chassis.dma;
    }

    @Override
    public Rom rom(long address, long size) {
        return incarnation.take(
                "ROM at 0x%x".formatted(address), () -> new RomRange(chassis.ram, new MemoryRange(address, size)));
    }

    @Override
    public Balloon balloon(BalloonDriver driver) {
        incarnation.take("balloon", () -> new BalloonResource(chassis.ram.ballooning(), driver, gate));
        return chassis.ram.ballooning();
    }

    @Override
    public <L, U> Link<L> lun(int number, LunType<L, U> type, U upper) {
        return jointBelow(number, type, upper);
    }

    @Override
    public BoardContext board() {
        if (!incarnation.offer().has(Trait.TRUSTED)) {
            throw new IllegalStateException("only a type with the trait TRUSTED gets the machine-wide helpers");
        }
        return board;
    }

    private void takeRange(String kind, AddressSpace space, long first, long size, IoHandler handler) {
        Region region = new Region(gate, handler, size, slot.guestLog);
        FixedRange range = new FixedRange(kind, space, name(), first, region, incarnation.resources(FixedRange.class));
        incarnation.take(range.name(), () -> range);
    }
}
