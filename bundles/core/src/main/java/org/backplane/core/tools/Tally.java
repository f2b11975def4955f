package org.backplane.core.tools;

import java.util.concurrent.atomic.LongAdder;
import org.backplane.api.pdm.Counter;
import org.backplane.core.bus.Resource;
import org.jspecify.annotations.Nullable;

/** A counter that goes on counting in its owner's successor. */
public final class Tally implements Counter, Resource {
    private final String name;
    private final LongAdder sum = new LongAdder();

    public Tally(String name) {
        this.name = name;
    }

    public String name() {
        return name;
    }

    @Override
    public void add(long amount) {
        sum.add(amount);
    }

    public long value() {
        return sum.sum();
    }

    @Override
    public void activate(@Nullable Resource predecessor) {
        if (predecessor instanceof Tally earlier) {
            add(earlier.value());
        }
    }
}
