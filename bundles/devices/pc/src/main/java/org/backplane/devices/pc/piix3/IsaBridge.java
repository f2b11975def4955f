package org.backplane.devices.pc.piix3;

import static org.backplane.devices.pc.Wiring.ISA_INTERRUPTS;
import static org.backplane.devices.pc.Wiring.PCI_LINKS;

import org.backplane.api.board.BoardContext;
import org.backplane.api.board.PciInterruptRouter;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;
import org.backplane.devices.pc.Wiring;
import org.jspecify.annotations.Nullable;

/**
 * Function 0 of the 82371SB (PIIX3). Each PCI link goes to an input of the I/O APIC, and to the ISA interrupt that its
 * PIRQRC register names. The A20 gate is always open.
 */
final class IsaBridge implements Device, PciInterruptRouter {
    private static final int POST_CODE = 0x80;
    private static final int SYSTEM_CONTROL_A = 0x92;
    private static final int FAST_RESET = 0x01;
    private static final int FAST_A20 = 0x02;
    private static final int SYS_RST = 0x02;
    private static final int RST_CPU = 0x04;
    private static final int ROUTING_DISABLED = 0x80;
    private static final int ROUTE_IRQ = 0x0f;

    static final class Bridge implements State {
        final int[] routes = {ROUTING_DISABLED, ROUTING_DISABLED, ROUTING_DISABLED, ROUTING_DISABLED};
        final boolean[] links = new boolean[PCI_LINKS];
        int latencyControl;
        int resetControl;
        int systemControl = FAST_A20;
        int postCode;
    }

    private final Bridge state = new Bridge();
    private final BoardContext board;
    private final @Nullable InterruptLine[] isaLines = new InterruptLine[ISA_INTERRUPTS];
    private final InterruptLine[] ioApicLines = new InterruptLine[PCI_LINKS];

    IsaBridge(DeviceContext context) {
        board = context.board();
        board.provide(PciInterruptRouter.class, this);
        for (int irq : Piix3.ROUTABLE_IRQS) {
            isaLines[irq] = board.systemInterrupt(irq);
        }
        Registers routes = Registers.of(8);
        for (int i = 0; i < PCI_LINKS; i++) {
            int link = i;
            ioApicLines[link] = board.systemInterrupt(Wiring.FIRST_PCI_INPUT + link);
            routes.readWrite(link, "PIRQRC" + link, () -> state.routes[link], value -> route(link, (int) value));
        }
        context.pci(Wiring.INTEL, Piix3.DEVICE_ID)
                .classCode(0x060100)
                .configRegisters(Piix3.PIRQRC, PCI_LINKS, routes)
                .configRegisters(
                        Piix3.DLC,
                        1,
                        Registers.of(8)
                                .readWrite(
                                        0,
                                        "DLC",
                                        () -> state.latencyControl,
                                        value -> state.latencyControl = (int) value & 0x0f));
        context.ports(
                POST_CODE,
                1,
                Registers.of(8).readWrite(0, "POST code", () -> state.postCode, value -> state.postCode = (int) value));
        context.ports(
                SYSTEM_CONTROL_A,
                1,
                Registers.of(8).readWrite(0, "system control A", () -> state.systemControl, this::writeSystemControl));
        context.ports(
                Wiring.RESET_CONTROL_PORT,
                1,
                Registers.of(8).readWrite(0, "RC", () -> state.resetControl, this::writeResetControl));
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void setLink(int link, boolean raised) {
        state.links[link] = raised;
        ioApicLines[link].set(raised);
        driveIsaLine(state.routes[link]);
    }

    private void route(int link, int value) {
        int before = state.routes[link];
        state.routes[link] = value & (ROUTING_DISABLED | ROUTE_IRQ);
        driveIsaLine(before);
        driveIsaLine(state.routes[link]);
    }

    private void driveIsaLine(int route) {
        InterruptLine line = route < ISA_INTERRUPTS ? isaLines[route] : null;
        if (line != null) {
            boolean raised = false;
            for (int link = 0; link < PCI_LINKS; link++) {
                raised |= state.links[link] && state.routes[link] == route;
            }
            line.set(raised);
        }
    }

    private void writeSystemControl(long value) {
        state.systemControl = (int) value & FAST_A20;
        if ((value & FAST_RESET) != 0) {
            board.requestReset();
        }
    }

    private void writeResetControl(long value) {
        state.resetControl = (int) value & SYS_RST;
        if ((value & RST_CPU) != 0) {
            board.requestReset();
        }
    }
}
