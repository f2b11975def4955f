package org.backplane.api.device;

import org.backplane.api.board.BoardContext;
import org.backplane.api.memory.Balloon;
import org.backplane.api.memory.BalloonDriver;
import org.backplane.api.memory.Rom;
import org.backplane.api.pdm.InstanceContext;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.Trait;
import org.osgi.annotation.versioning.ProviderType;

/** Where a device gets its place on the machine's buses. A range that another device has is a configuration error. */
@ProviderType
public interface DeviceContext extends InstanceContext {
    /** Answers {@code count} I/O ports from {@code first} on. The handler sees offsets from {@code first}. */
    void ports(int first, int count, IoHandler handler);

    /** Answers {@code count} I/O ports wherever the device puts them, which it does again after a reset or a restore. */
    MovablePorts movablePorts(int count, IoHandler handler);

    /**
     * Answers a fixed range of physical addresses. The handler sees offsets from {@code address}. The range may not lie in
     * RAM, except as whole pages from 0xa0000 to 0xbffff, where it hides the RAM from the CPU.
     */
    void mmio(long address, long size, IoHandler handler);

    /** A wire to ISA interrupt {@code irq}, 0 to 15. Wires to the same input are ORed. */
    InterruptLine isaInterrupt(int irq);

    /**
     * ISA DMA channel 0 to 3, or 5 to 7. Devices may share one, if the guest uses them in turn.
     *
     * @param ready runs soon after the guest has opened the channel, and at times without a reason
     */
    DmaChannel isaDma(int channel, Runnable ready);

    /** Lists this device's ports, interrupts and DMA channels in the firmware's tables, as {@code PNP0501} or the like. */
    void plugAndPlay(String id);

    /**
     * A PCI function. The first one sits where the key {@code pci=SLOT[.FUNCTION]} says, which every device takes, or
     * else in a free slot. Further ones take the next function numbers.
     */
    PciFunction pci(int vendorId, int deviceId);

    /** Guest memory, for a device that is not on the PCI bus. One that is uses {@link PciFunction#dma}. */
    GuestMemory memory();

    /** Read-only memory, in whole pages within the 16 MiB below 4 GiB. */
    Rom rom(long address, long size);

    /** Makes this the device through which the memory manager asks the guest for pages. */
    Balloon balloon(BalloonDriver driver);

    /**
     * A place for a chain of drivers, which the configuration fills.
     *
     * @param upper what this device offers to the top driver
     */
    <L, U> Link<L> lun(int number, LunType<L, U> type, U upper);

    /**
     * The machine-wide helpers.
     *
     * @throws IllegalStateException unless the device's type is {@link Trait#TRUSTED}
     */
    BoardContext board();
}
