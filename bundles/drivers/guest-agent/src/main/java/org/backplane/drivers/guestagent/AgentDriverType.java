package org.backplane.drivers.guestagent;

import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.serial.SerialConnector;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code guest-agent}. */
@Component
public final class AgentDriverType implements DriverType {
    static final Key<Boolean> TIME_SYNC = Key.flag("time-sync", "set the guest's clock after it has stood still")
            .orElse("on");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("guest-agent", "Runs programs and copies files through qemu-guest-agent")
                .withKeys(TIME_SYNC);
    }

    @Override
    public LunType<?, ?> offers() {
        return SerialConnector.LUN;
    }

    @Override
    public Driver construct(DriverContext context) {
        return new AgentDriver(context);
    }
}
