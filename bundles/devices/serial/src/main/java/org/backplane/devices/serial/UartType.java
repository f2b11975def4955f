package org.backplane.devices.serial;

import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** The {@code uart} device type. */
@Component
public final class UartType implements DeviceType {
    static final Key<Long> PORT =
            Key.number("port", "the first of its eight I/O ports", 0, 0xfff8).orElse("0x3f8");
    static final Key<Long> IRQ = Key.number("irq", "its ISA interrupt", 0, 15).orElse("4");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("uart", "A 16550A serial port").withKeys(PORT, IRQ);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new Uart(context);
    }
}
