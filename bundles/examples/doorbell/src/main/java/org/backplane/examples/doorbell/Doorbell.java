package org.backplane.examples.doorbell;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.PciFunction;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;

/** A PCI card, 1234:d00b, that counts rings and interrupts until the guest answers. */
final class Doorbell implements Device {
    static final class Bell implements State {
        int rings;
    }

    private final Bell bell = new Bell();
    private final InterruptLine interrupt;

    Doorbell(DeviceContext context) {
        PciFunction pci = context.pci(0x1234, 0xd00b);
        interrupt = pci.interrupt();
        Registers registers = Registers.of(32)
                .readOnly(0x00, "rings", () -> bell.rings)
                .writeOnly(0x04, "ring", _ -> ring())
                .writeOnly(0x08, "answer", _ -> interrupt.lower());
        pci.memoryBar(0, 4096, registers);
    }

    @Override
    public State state() {
        return bell;
    }

    private void ring() {
        bell.rings++;
        interrupt.raise();
    }
}
