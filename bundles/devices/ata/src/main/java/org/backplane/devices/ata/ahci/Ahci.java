package org.backplane.devices.ata.ahci;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.MessageInterrupts;
import org.backplane.api.device.PciFunction;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;
import org.backplane.devices.ata.drive.CdRoms;

/**
 * The host bus adapter of an ICH8M, as in AHCI 1.1, with one interrupt for all ports. The legacy IDE interface, port
 * multipliers, link power management, command completion coalescing and enclosure management are not modelled.
 */
final class Ahci implements Device {
    private static final int INTEL = 0x8086;
    private static final int ICH8M_AHCI = 0x2829;
    private static final int ABAR = 5;
    private static final int VERSION_1_1 = 0x0001_0100;

    private static final int CAP_S64A = 1 << 31;
    private static final int CAP_SNCQ = 1 << 30;
    private static final int CAP_SCLO = 1 << 24;
    private static final int CAP_ISS_GEN2 = 2 << 20;
    private static final int CAP_SAM = 1 << 18;
    private static final int CAP_PMD = 1 << 15;
    private static final int CAP_NCS = (Port.SLOTS - 1) << 8;

    private static final int GHC_AE = 1 << 31;
    private static final int GHC_IE = 1 << 1;
    private static final int GHC_HR = 1;

    private static final int FIRST_PORT = 0x100;
    private static final int PORT_BYTES = 0x80;

    static final class Adapter implements State {
        final PortState[] ports;
        boolean interruptsEnabled;

        /** A bit for each port. */
        int interruptStatus;

        Adapter(PortState[] ports) {
            this.ports = ports;
        }
    }

    private final Adapter state;
    private final List<Port> ports = new ArrayList<>();
    private final InterruptLine pin;
    private final MessageInterrupts msi;

    Ahci(DeviceContext context) {
        int count = context.config().get(AhciType.PORTS).intValue();
        CdRoms cdRoms = CdRoms.of(context.config(), count);
        PciFunction pci = context.pci(INTEL, ICH8M_AHCI).classCode(0x010601).revision(2);
        pin = pci.interrupt();
        msi = pci.msi(1);
        for (int number = 0; number < count; number++) {
            ports.add(new Port(context, number, cdRoms, pci.dma(), this::updateInterrupt));
        }
        state = new Adapter(ports.stream().map(Port::state).toArray(PortState[]::new));
        pci.memoryBar(ABAR, 4096, registers());
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void reset() {
        state.interruptsEnabled = false;
        state.interruptStatus = 0;
        ports.forEach(Port::reset);
        updateInterrupt();
    }

    @Override
    public void suspend() {
        ports.forEach(port -> port.drive().suspend());
    }

    @Override
    public void resume() {
        ports.forEach(port -> port.drive().resume());
    }

    @Override
    public void restored() {
        ports.forEach(Port::restored);
    }

    /** Drivers write back CAP and PI, which firmware may set on other adapters. That is no mistake, and does nothing. */
    private Registers registers() {
        int capabilities =
                CAP_S64A | CAP_SNCQ | CAP_SCLO | CAP_ISS_GEN2 | CAP_SAM | CAP_PMD | CAP_NCS | (ports.size() - 1);
        Registers registers = Registers.of(32)
                .readWrite(0x00, "CAP", () -> capabilities, _ -> {})
                .readWrite(0x04, "GHC", () -> GHC_AE | (state.interruptsEnabled ? GHC_IE : 0), this::control)
                .readWrite(0x08, "IS", () -> state.interruptStatus, this::acknowledge)
                .readWrite(0x0c, "PI", () -> (1L << ports.size()) - 1, _ -> {})
                .readOnly(0x10, "VS", () -> VERSION_1_1);
        reserve(registers, 0x14, FIRST_PORT);
        for (int number = 0; number < ports.size(); number++) {
            int base = FIRST_PORT + number * PORT_BYTES;
            ports.get(number).declare(registers, base);
            reserve(registers, base + Port.REGISTER_BYTES, base + PORT_BYTES);
        }
        return registers;
    }

    /** Drivers look for the features of later versions here, and must find zeros. */
    private static void reserve(Registers registers, int from, int to) {
        for (int offset = from; offset < to; offset += Integer.BYTES) {
            registers.readWrite(offset, "reserved", () -> 0, _ -> {});
        }
    }

    private void control(long value) {
        if ((value & GHC_HR) != 0) {
            reset();
        } else {
            state.interruptsEnabled = (value & GHC_IE) != 0;
            updateInterrupt();
        }
    }

    /** Whatever is left, or has come meanwhile, needs a message of its own. */
    private void acknowledge(long bits) {
        state.interruptStatus &= ~(int) bits;
        if (msi.isEnabled()) {
            pin.lower();
        }
        updateInterrupt();
    }

    private void updateInterrupt() {
        for (int number = 0; number < ports.size(); number++) {
            if (state.ports[number].isInterrupting()) {
                state.interruptStatus |= 1 << number;
            }
        }
        boolean level = state.interruptsEnabled && state.interruptStatus != 0;
        if (level && !pin.isRaised()) {
            msi.signal(0);
        }
        pin.set(level);
    }
}
