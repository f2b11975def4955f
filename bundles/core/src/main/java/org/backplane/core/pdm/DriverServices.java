package org.backplane.core.pdm;

import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.StandardStreams;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.LunType;
import org.backplane.core.tools.ConsoleStreams;

/** A driver's context. */
final class DriverServices extends InstanceServices implements DriverContext {
    private final ConsoleStreams streams;

    DriverServices(DriverSlot slot, Incarnation incarnation) {
        super(slot, incarnation);
        streams = incarnation.take("console", () -> new ConsoleStreams(chassis.console));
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
    public StandardStreams standardStreams() {
        return streams;
    }
}
