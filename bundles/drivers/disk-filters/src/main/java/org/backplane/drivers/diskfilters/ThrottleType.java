package org.backplane.drivers.diskfilters;

import java.time.Duration;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.block.BlockFilterType;
import org.osgi.service.component.annotations.Component;

/** The filter {@code throttle}. */
@Component(service = DriverType.class)
public final class ThrottleType implements BlockFilterType {
    static final Key<Long> RATE = Key.size("rate", "bytes a second, read and written together", 1, 1L << 40)
            .optional();
    static final Key<Long> IOPS =
            Key.number("iops", "requests a second", 1, 10_000_000).optional();
    static final Key<Duration> BURST =
            Key.duration("burst", "how much idle time may be made up for").orElse("100ms");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("throttle", "Limits a disk's bytes and requests a second")
                .withKeys(RATE, IOPS, BURST);
    }

    @Override
    public Driver construct(DriverContext context) {
        return new Throttle(context);
    }
}
