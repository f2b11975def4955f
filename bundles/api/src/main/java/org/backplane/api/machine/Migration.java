package org.backplane.api.machine;

import java.net.InetSocketAddress;
import java.time.Duration;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Sizes;

/** Where {@link Machine#migrate} sends a machine, and how. Each {@code with} method returns a changed copy. */
public final class Migration {
    private static final long LOWEST_RATE = 64 << 10;
    private static final Duration LONGEST = Duration.ofHours(1);

    private final InetSocketAddress address;
    private final String secret;
    private final long rate;
    private final Duration downtime;
    private final Duration timeout;

    private Migration(InetSocketAddress address, String secret, long rate, Duration downtime, Duration timeout) {
        this.address = address;
        this.secret = secret;
        this.rate = rate;
        this.downtime = downtime;
        this.timeout = timeout;
    }

    /** To the {@link Receiver} that waits at that address, and knows the same secret. */
    public static Migration to(InetSocketAddress address, String secret) {
        return new Migration(
                address, Reception.checked(secret), Long.MAX_VALUE, Duration.ofMillis(50), Duration.ofSeconds(10));
    }

    /** Sends at most so many bytes a second while the machine runs. There is no limit by default. */
    public Migration withRate(long bytesPerSecond) {
        if (bytesPerSecond < LOWEST_RATE) {
            throw new BadInputException("the rate must be at least " + Sizes.format(LOWEST_RATE) + " a second");
        }
        return new Migration(address, secret, bytesPerSecond, downtime, timeout);
    }

    /** How long the last pages may take, 50 ms by default. The guest is slowed down until they fit. */
    public Migration withDowntime(Duration downtime) {
        return new Migration(address, secret, rate, checked("downtime", downtime), timeout);
    }

    /** How long a silent link is waited for, 10 seconds by default. */
    public Migration withTimeout(Duration timeout) {
        return new Migration(address, secret, rate, downtime, checked("timeout", timeout));
    }

    public InetSocketAddress address() {
        return address;
    }

    public String secret() {
        return secret;
    }

    public long rate() {
        return rate;
    }

    public Duration downtime() {
        return downtime;
    }

    public Duration timeout() {
        return timeout;
    }

    private static Duration checked(String what, Duration time) {
        if (time.compareTo(Duration.ofMillis(1)) < 0 || time.compareTo(LONGEST) > 0) {
            throw new BadInputException("the " + what + " must be from a millisecond to an hour");
        }
        return time;
    }
}
