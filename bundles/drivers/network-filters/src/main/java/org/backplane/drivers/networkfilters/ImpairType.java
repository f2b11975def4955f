package org.backplane.drivers.networkfilters;

import java.time.Duration;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.network.NetworkFilter;
import org.backplane.network.NetworkFilterType;
import org.osgi.service.component.annotations.Component;

/** The filter {@code impair}. */
@Component(service = DriverType.class)
public final class ImpairType implements NetworkFilterType {
    enum Directions {
        BOTH,
        OUT,
        IN;

        boolean include(NetworkFilter.Direction direction) {
            return this == BOTH || (this == OUT) == (direction == NetworkFilter.Direction.OUT);
        }
    }

    static final Key<Double> LOSS = Key.chance("loss", "how likely a frame is to be lost");
    static final Key<Duration> DELAY =
            Key.duration("delay", "how long a frame takes, each way").orElse("0");
    static final Key<Duration> JITTER =
            Key.duration("jitter", "by how much the delay varies, up and down").orElse("0");
    static final Key<Double> DUPLICATE = Key.chance("duplicate", "how likely a frame is to arrive twice");
    static final Key<Double> REORDER = Key.chance("reorder", "how likely a frame is to let later ones overtake it");
    static final Key<Duration> REORDER_DELAY = Key.duration("reorder-delay", "how long such a frame waits for them")
            .orElse("10ms");
    static final Key<Directions> DIRECTION = Key.choice(
                    "direction", "which frames suffer: out is from the guest", Directions.class)
            .orElse("both");
    static final Key<Long> BUFFER = Key.size("buffer", "how much may be under way in each direction", 1 << 10, 64 << 20)
            .orElse("4M");
    static final Key<Long> SEED = Key.number("seed", "decides all chances", Long.MIN_VALUE, Long.MAX_VALUE)
            .orElse("0");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("impair", "Loses, delays, duplicates and reorders frames")
                .withKeys(LOSS, DELAY, JITTER, DUPLICATE, REORDER, REORDER_DELAY, DIRECTION, BUFFER, SEED);
    }

    @Override
    public Driver construct(DriverContext context) {
        return new Impair(context);
    }
}
