package org.backplane.api.board;

import java.util.List;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.engine.CpuState;
import org.backplane.api.pdm.LunType;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The machine-wide helpers of a trusted device.
 *
 * <p>Chips never hold each other. One {@linkplain #provide provides} a role, which is an interface of this package, and
 * others {@linkplain #connect connect} to the role. The core stands between them, and calls some roles itself.
 */
@ProviderType
public interface BoardContext {
    <T> void provide(Class<T> role, T implementation);

    /**
     * Whichever devices provide a role, now or later. A call that returns nothing goes to all of them; any other goes
     * to the first, and returns zero, false or null if there is none.
     */
    <T> T connect(Class<T> role);

    /** A wire to a global system interrupt, 0 to 23; the first 16 are the ISA interrupts. Wires to one input are ORed. */
    InterruptLine systemInterrupt(int input);

    /** For the {@link DmaController}: tells the devices on a channel that they can move data now. */
    void dmaReady(int channel);

    int cpuCount();

    /** The CPU whose access is being answered, or 0 if the caller is no CPU. */
    int currentCpu();

    CpuPins cpu(int index);

    /** Sets the state in which CPU 0 leaves this reset, in place of the reset vector. Call it from {@code reset}. */
    void startAt(CpuState state);

    /** The RAM, in ascending order. Up to 3 GiB of it starts at 0, and the rest at 4 GiB. */
    List<MemoryRange> ram();

    /**
     * Says that a range of RAM has just been loaded with something that other machines may load too, such as a kernel. If
     * the machine has {@code page-fusion}, it shares the pages that are equal to those registered under the same name.
     */
    void shareModule(String name, long address, long size);

    PciBus pciBus();

    /** The devices that asked to be listed in the firmware's tables. Complete from the first reset on. */
    List<IsaDevice> isaDevices();

    /** The LUNs of a kind that have a driver or an alias. Complete from the first reset on. */
    List<LunPlace> luns(LunType<?, ?> kind);

    /** Pulls the reset line. The CPU that asks runs no further instruction, and the reset follows. */
    void requestReset();

    /** Switches the machine off, as the guest asked. The CPU that asks runs no further instruction. */
    void requestPowerOff();

    /** Like {@link #requestPowerOff}, with a status for the host to exit with. */
    void requestExit(int status);
}
