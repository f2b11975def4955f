package org.backplane.drivers.spiceagent;

import java.time.Duration;
import org.backplane.api.config.Key;
import org.backplane.api.display.Sharing;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.serial.SerialConnector;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code spice-agent}. */
@Component
public final class SpiceAgentType implements DriverType {
    static final Key<Sharing> CLIPBOARD = Key.choice(
                    "clipboard", "which ways the clipboard passes at first", Sharing.class)
            .orElse("disabled");
    static final Key<Sharing> DRAG_AND_DROP = Key.choice(
                    "drag-and-drop", "which ways files pass at first; the agent sends none to the host", Sharing.class)
            .orElse("disabled");
    static final Key<Duration> TIMEOUT = Key.duration("timeout", "how long the agent may take to start or to answer")
            .orElse("30s");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("spice-agent", "Shares the clipboard and drops files through spice-vdagent")
                .withKeys(CLIPBOARD, DRAG_AND_DROP, TIMEOUT);
    }

    @Override
    public LunType<?, ?> offers() {
        return SerialConnector.LUN;
    }

    @Override
    public Driver construct(DriverContext context) {
        return new SpiceAgent(context);
    }
}
