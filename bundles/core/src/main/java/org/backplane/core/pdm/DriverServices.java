package org.backplane.core.pdm;

import java.util.function.BooleanSupplier;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.StandardStreams;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.LunType;
import org.backplane.core.tools.ConsoleStreams;
import org.backplane.core.tools.Shortage;

/** A driver's context. */
final class DriverServices extends InstanceServices implements DriverContext {
    private final ConsoleStreams streams;
    private final Shortage shortage;

    DriverServices(DriverSlot slot, Incarnation incarnation) {
        super(slot, incarnation);
        streams = incarnation.take("console", () -> new ConsoleStreams(chassis.console));
        shortage = incarnation.take(
                "shortage",
                () -> new Shortage(
                        machineName() + "/" + name() + "/shortage", gate, chassis.processors::requestAttention));
    }

    @Override
    public <L, U> Link<U> above(LunType<L, U> type, L lower) {
        Joint<U> joint = incarnation.take(
                "joint above", () -> new Joint<>(type, type.lower(), lower, type.upper(), gate, chassis.proxies));
        incarnation.setAbove(joint);
        offer(type.lower(), lower);
        return joint;
    }

    @Override
    public <L, U> Link<L> below(LunType<L, U> type, U upper) {
        return jointBelow(0, type, upper);
    }

    @Override
    public void pauseUntil(String reason, BooleanSupplier isOver) {
        shortage.begin(name() + ": " + reason, isOver);
    }

    @Override
    public StandardStreams standardStreams() {
        return streams;
    }
}
