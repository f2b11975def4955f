package org.backplane.api.device;

import org.osgi.annotation.versioning.ProviderType;

/**
 * A function on the PCI bus. The core keeps its configuration space, maps its BARs where the guest puts them, and
 * implements the MSI and MSI-X capabilities. Describe it while the device is constructed.
 */
@ProviderType
public interface PciFunction {
    /** Sets base class, subclass and programming interface, as in {@code 0x010802}. The default is {@code 0xff0000}. */
    PciFunction classCode(int code);

    PciFunction revision(int revision);

    PciFunction subsystem(int vendorId, int id);

    /** A 32-bit memory BAR. The size is a power of two, at least 16. */
    PciFunction memoryBar(int index, long size, IoHandler handler);

    /** A 64-bit memory BAR, which also takes the next index. */
    PciFunction memoryBar64(int index, long size, boolean prefetchable, IoHandler handler);

    /** A 32-bit prefetchable BAR with RAM behind it. The size is a power of two from 4 KiB to 512 MiB. */
    DeviceRam ramBar(int index, long size);

    /** An I/O BAR. The size is a power of two from 4 to 256. */
    PciFunction ioBar(int index, int size, IoHandler handler);

    /** Answers a range of configuration space, from offset 0x40 on. The handler sees offsets from {@code offset}. */
    PciFunction configRegisters(int offset, int size, IoHandler handler);

    /** Adds a read-only capability; {@code body} is what follows its id and its pointer to the next. */
    PciFunction capability(int id, byte[] body);

    /** Adds a capability whose body of {@code size} bytes the device answers. The handler sees offsets in the body. */
    PciFunction capability(int id, int size, IoHandler body);

    /** The function's INTA# pin. It is silent while the guest has disabled INTx, or enabled MSI or MSI-X. */
    InterruptLine interrupt();

    /** Adds the MSI capability with 64-bit addresses, for 1, 2, 4, 8, 16 or 32 vectors. */
    MessageInterrupts msi(int vectors);

    /** Adds the MSI-X capability for up to 2048 vectors. Its table and pending bits get a memory BAR of their own. */
    MessageInterrupts msiX(int vectors, int barIndex);

    /** Guest memory as this function reaches it: not at all until the guest has enabled bus mastering. */
    GuestMemory dma();
}
