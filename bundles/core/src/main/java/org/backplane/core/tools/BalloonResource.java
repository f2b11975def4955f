package org.backplane.core.tools;

import org.backplane.api.memory.BalloonDriver;
import org.backplane.core.bus.Resource;
import org.backplane.core.gate.Gate;
import org.backplane.core.gmm.Ballooning;
import org.jspecify.annotations.Nullable;

/** A device's hold on its machine's balloon. */
public final class BalloonResource implements Resource {
    private final Ballooning ballooning;
    private final BalloonDriver gated;

    public BalloonResource(Ballooning ballooning, BalloonDriver driver, Gate gate) {
        this.ballooning = ballooning;
        this.gated = bytes -> gate.run(() -> driver.setTarget(bytes));
    }

    @Override
    public void activate(@Nullable Resource predecessor) {
        ballooning.attach(gated);
    }

    @Override
    public void release() {
        ballooning.detach(gated);
    }
}
