package org.backplane.api.guest;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.Future;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The names and values that a machine's guest and its host share, from {@code Machine.lookUp} on {@link #CHAIN}. Patterns
 * have {@code *} and {@code ?}, and are separated by {@code |}. An empty one matches every name.
 */
@ProviderType
public interface GuestProperties {
    String CHAIN = "guest-properties";

    /**
     * A property, or a change to one.
     *
     * @param flags such as {@code TRANSIENT, RDONLYGUEST}
     * @param timestamp nanoseconds since 1970, and higher for each change
     */
    record Property(String name, String value, String flags, long timestamp, boolean deleted) {}

    /** In the order of their names. */
    List<Property> list(String patterns);

    /** Returns the reason, if it is refused. */
    Optional<String> set(String name, String value, String flags);

    /** Returns the reason, if it is refused. A name that is not set is no reason. */
    Optional<String> delete(String name);

    /** The timestamp of the latest change. */
    long lastChange();

    /**
     * The first matching change after a timestamp, of which the last 256 are remembered. Cancel it to stop waiting. It is
     * cancelled when the service goes or gets new code: then look it up and ask again.
     */
    Future<Property> changeAfter(long timestamp, String patterns);
}
