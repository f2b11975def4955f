package org.backplane.devices.e1000;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.PciFunction;
import org.backplane.api.device.Registers;
import org.backplane.api.network.Frame;
import org.backplane.api.state.State;
import org.backplane.network.Cable;

/**
 * The 82540EM of Intel's PCI/PCI-X Family of Gigabit Ethernet Controllers Software Developer's Manual.
 *
 * <p>Not modelled: flash, wake-up, manageability, pause frames, the interrupt delay timers, receive checksums
 * for IPv6, and the time that a wire or a negotiation takes. Where the real card would overrun, this one holds back its
 * chain.
 */
final class E1000 implements Device, Cable.Card {
    static final int VENDOR_ID = 0x8086;
    static final int DEVICE_ID = 0x100e;
    static final int SUBSYSTEM_ID = 0x001e;

    private static final int MEMORY_SIZE = 128 << 10;

    private static final int CTRL_FD = 1;
    private static final int CTRL_SLU = 1 << 6;
    private static final int CTRL_SPEED_1000 = 2 << 8;
    private static final int CTRL_RST = 1 << 26;
    private static final int CTRL_VME = 1 << 30;
    private static final int CTRL_PHY_RST = 1 << 31;
    private static final int CTRL_AT_RESET = CTRL_FD | CTRL_SLU | CTRL_SPEED_1000;

    private static final int STATUS_FD = 1;
    private static final int STATUS_LU = 1 << 1;
    private static final int STATUS_TXOFF = 1 << 4;
    private static final int STATUS_SPEED_SHIFT = 6;

    static final class Chip implements State {
        final Cable.Plug plug = new Cable.Plug();
        final Eeprom eeprom = new Eeprom();
        final Phy phy = new Phy();
        final Interrupts.Causes interrupts = new Interrupts.Causes();
        final Transmitter.Unit transmit = new Transmitter.Unit();
        final Receiver.Unit receive = new Receiver.Unit();
        final ReceiveFilter filter = new ReceiveFilter();
        final Vlans vlans = new Vlans();
        final Statistics statistics = new Statistics();
        final InertRegisters inert = new InertRegisters();
        int control = CTRL_AT_RESET;
        int ioAddress;
    }

    private final Chip chip = new Chip();
    private final Cable cable;
    private final Interrupts interrupts;
    private final Transmitter transmitter;
    private final Receiver receiver;

    E1000(DeviceContext context) {
        PciFunction pci = context.pci(VENDOR_ID, DEVICE_ID)
                .classCode(0x020000)
                .revision(2)
                .subsystem(VENDOR_ID, SUBSYSTEM_ID);
        cable = new Cable(context, chip.plug, this);
        interrupts = new Interrupts(context, chip.interrupts, pci.interrupt());
        receiver = new Receiver(context, chip, pci.dma(), interrupts, cable);
        transmitter = new Transmitter(context, chip, pci.dma(), interrupts, cable, receiver);
        Registers registers = registers();
        pci.memoryBar(0, MEMORY_SIZE, registers).ioBar(2, 8, windowOn(registers));
    }

    @Override
    public State state() {
        return chip;
    }

    @Override
    public void reset() {
        chip.phy.negotiate(cable.isLinkUp());
        resetMac();
    }

    @Override
    public void restored() {
        transmitter.proceedLater();
    }

    @Override
    public void cableChanged() {
        if (chip.phy.negotiate(cable.isLinkUp())) {
            interrupts.raise(Interrupts.LSC);
        }
    }

    @Override
    public void peerHasRoom() {
        transmitter.proceed();
    }

    @Override
    public boolean receive(Frame frame) {
        return chip.phy.isLoopingBack() || receiver.receive(frame);
    }

    private Registers registers() {
        Registers registers = Registers.of(32)
                .readWrite(0x00, "CTRL", () -> chip.control, value -> writeControl((int) value))
                .readWrite(0x08, "STATUS", this::status, _ -> {})
                .readWrite(0x20, "MDIC", chip.phy::readMdic, value -> writeMdic((int) value));
        chip.eeprom.declare(registers, cable::address);
        chip.filter.declare(registers);
        chip.vlans.declare(registers);
        chip.statistics.declare(registers);
        chip.inert.declare(registers);
        interrupts.declare(registers);
        transmitter.declare(registers);
        receiver.declare(registers);
        return registers;
    }

    private Registers windowOn(Registers registers) {
        return Registers.of(32)
                .readWrite(0, "IOADDR", () -> chip.ioAddress, value -> chip.ioAddress = (int) value & (MEMORY_SIZE - 1))
                .readWrite(
                        4,
                        "IODATA",
                        () -> registers.read(chip.ioAddress, Integer.BYTES),
                        value -> registers.write(chip.ioAddress, Integer.BYTES, value));
    }

    private void writeControl(int value) {
        chip.control = value;
        chip.vlans.enabled = (value & CTRL_VME) != 0;
        if ((value & CTRL_PHY_RST) != 0) {
            chip.phy.reset();
            phyChanged();
        }
        if ((value & CTRL_RST) != 0) {
            resetMac();
        }
    }

    /** Leaves the PHY and PCI configuration space alone. */
    private void resetMac() {
        chip.control = CTRL_AT_RESET;
        chip.eeprom.reset();
        chip.filter.reset(cable.address());
        chip.vlans.reset();
        chip.statistics.reset();
        chip.inert.reset();
        interrupts.reset();
        transmitter.reset();
        receiver.reset();
    }

    /** TXOFF tells a driver that the transmitter has been asked to wait, which it would otherwise take for a hang. */
    private int status() {
        Phy.Mode mode = chip.phy.mode();
        return (chip.phy.isLinkUp() ? STATUS_LU : 0)
                | (mode.isFullDuplex ? STATUS_FD : 0)
                | mode.speed << STATUS_SPEED_SHIFT
                | (transmitter.isHeldBack() ? STATUS_TXOFF : 0);
    }

    /** Frames that wait in either direction may have lost their way, and need wait no longer. */
    private void phyChanged() {
        cableChanged();
        transmitter.proceed();
        cable.hasRoom();
    }

    private void writeMdic(int value) {
        chip.phy.writeMdic(value);
        phyChanged();
        if ((value & Phy.MDIC_INTERRUPT) != 0) {
            interrupts.raise(Interrupts.MDAC);
        }
    }
}
