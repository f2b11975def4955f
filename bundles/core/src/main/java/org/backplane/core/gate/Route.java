package org.backplane.core.gate;

import java.util.stream.Stream;

/** The endpoints that a proxy's calls go to. */
public final class Route {
    private volatile Endpoint[] endpoints = {};

    public static Route to(Endpoint endpoint) {
        Route route = new Route();
        route.add(endpoint);
        return route;
    }

    /** For proxies, which do not change the array. */
    public Endpoint[] endpoints() {
        return endpoints;
    }

    public boolean isEmpty() {
        return endpoints.length == 0;
    }

    public synchronized void add(Endpoint endpoint) {
        endpoints = Stream.concat(Stream.of(endpoints), Stream.of(endpoint)).toArray(Endpoint[]::new);
    }

    public synchronized void remove(Endpoint endpoint) {
        endpoints =
                Stream.of(endpoints).filter(other -> !other.equals(endpoint)).toArray(Endpoint[]::new);
    }
}
