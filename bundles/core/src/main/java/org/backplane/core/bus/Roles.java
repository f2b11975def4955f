package org.backplane.core.bus;

import java.util.Map;
import java.util.WeakHashMap;
import org.backplane.api.board.BoardContext;
import org.backplane.core.gate.Proxies;
import org.backplane.core.gate.Route;

/** Who provides which role on one machine's board. */
public final class Roles {
    private final Proxies proxies;

    /** Weak, since a role's interface may be a bundle's own. */
    private final Map<Class<?>, Route> routes = new WeakHashMap<>();

    public Roles(Proxies proxies) {
        this.proxies = proxies;
    }

    public synchronized Route route(Class<?> role) {
        return routes.computeIfAbsent(role, _ -> new Route());
    }

    /** See {@link BoardContext#connect}. */
    public <T> T connect(Class<T> role) {
        return proxies.create(role, route(role));
    }

    public boolean isProvided(Class<?> role) {
        return !route(role).isEmpty();
    }
}
