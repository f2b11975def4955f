package org.backplane.core.tools;

import java.util.Objects;
import java.util.Optional;
import org.backplane.core.bus.Resource;
import org.backplane.core.gate.Endpoint;
import org.backplane.core.gate.Gate;
import org.backplane.core.gate.Proxies;
import org.backplane.core.gate.Route;
import org.jspecify.annotations.Nullable;

/** An interface that others call: a role of the board, or one that the host's side looks up. */
public final class OfferedInterface implements Resource {
    private final Class<?> type;
    private final Object implementation;
    private final Gate gate;
    private volatile Route route;
    private volatile @Nullable Endpoint endpoint;

    public <T> OfferedInterface(Class<T> type, T implementation, Gate gate, Route route) {
        Proxies.requirePublicInterface(type);
        this.type = type;
        this.implementation = Objects.requireNonNull(type.cast(implementation));
        this.gate = gate;
        this.route = route;
    }

    /** A proxy that follows this interface from one instance to the next. */
    public <T> Optional<T> proxyAs(Class<T> wanted, Proxies proxies) {
        return endpoint != null && wanted.isAssignableFrom(type)
                ? Optional.of(proxies.create(wanted, route))
                : Optional.empty();
    }

    @Override
    public void activate(@Nullable Resource predecessor) {
        if (predecessor instanceof OfferedInterface earlier && earlier.type.equals(type)) {
            route = earlier.route;
            endpoint = earlier.endpoint;
            earlier.endpoint = null;
        }
        if (endpoint != null) {
            endpoint.bind(gate, implementation);
        } else {
            endpoint = new Endpoint(gate, implementation);
            route.add(endpoint);
        }
    }

    @Override
    public void release() {
        if (endpoint != null) {
            route.remove(endpoint);
            endpoint.unbind();
            endpoint = null;
        }
    }
}
