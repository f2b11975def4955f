package org.backplane.core.pdm;

import java.util.List;
import java.util.Locale;
import org.backplane.api.driver.Driver;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Instance;

/** A notification of the lifecycle. */
public enum Step {
    RESET,
    SOFT_RESET,
    POWER_ON,
    RESUME,
    SUSPEND,
    POWER_CUT,
    POWER_OFF,
    RESTORED,
    CLONED;

    void tell(Instance instance) {
        switch (this) {
            case RESET -> instance.reset();
            case SOFT_RESET -> instance.softReset();
            case POWER_ON -> instance.powerOn();
            case RESUME -> instance.resume();
            case SUSPEND -> instance.suspend();
            case POWER_CUT -> ((Driver) instance).powerCut();
            case POWER_OFF -> instance.powerOff();
            case RESTORED -> instance.restored();
            case CLONED -> instance.cloned();
        }
    }

    boolean mayFinishLater() {
        return this == RESET || this == SUSPEND || this == POWER_OFF;
    }

    /** What brings a new instance, which has been reset, level with a machine. */
    static List<Step> toJoin(Machine.Status status) {
        return switch (status) {
            case RUNNING -> List.of(POWER_ON, RESUME);
            case PAUSED -> List.of(POWER_ON);
            case CREATED, OFF -> List.of();
        };
    }

    /** What an instance hears before it is taken out of a machine. */
    static List<Step> toLeave(Machine.Status status) {
        return switch (status) {
            case RUNNING -> List.of(SUSPEND, POWER_OFF);
            case PAUSED -> List.of(POWER_OFF);
            case CREATED, OFF -> List.of();
        };
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
}
