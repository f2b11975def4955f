package org.backplane.drivers.diskfilters;

import java.time.Duration;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.block.BlockFilterType;
import org.osgi.service.component.annotations.Component;

/** The filter {@code faults}. */
@Component(service = DriverType.class)
public final class FaultsType implements BlockFilterType {
    static final Key<SectorRanges> READ_ERRORS = SectorRanges.key("read-errors", "the sectors that cannot be read");
    static final Key<SectorRanges> WRITE_ERRORS =
            SectorRanges.key("write-errors", "the sectors that cannot be written");
    static final Key<Double> READ_CHANCE = Key.chance("read-error-chance", "how likely a read is to fail");
    static final Key<Double> WRITE_CHANCE = Key.chance("write-error-chance", "how likely a write is to fail");
    static final Key<Double> FLUSH_CHANCE = Key.chance("flush-error-chance", "how likely a flush is to fail");
    static final Key<Duration> LATENCY =
            Key.duration("latency", "how long each request waits").orElse("0");
    static final Key<Boolean> LOSE_UNFLUSHED = Key.flag("lose-unflushed", "a power cut drops what was not flushed");
    static final Key<Double> TORN_WRITES =
            Key.chance("torn-writes", "as lose-unflushed, but each sector is so likely to survive", "50%");
    static final Key<Long> BUFFER = Key.size("buffer", "the most that stays unflushed", Page.SIZE, 512 << 20)
            .orElse("64M");
    static final Key<Long> SEED = Key.number("seed", "decides all chances", Long.MIN_VALUE, Long.MAX_VALUE)
            .orElse("0");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("faults", "Gives a disk errors, latency and power cuts")
                .withKeys(
                        READ_ERRORS,
                        WRITE_ERRORS,
                        READ_CHANCE,
                        WRITE_CHANCE,
                        FLUSH_CHANCE,
                        LATENCY,
                        LOSE_UNFLUSHED,
                        TORN_WRITES,
                        BUFFER,
                        SEED);
    }

    @Override
    public Driver construct(DriverContext context) {
        return new Faults(context);
    }
}
