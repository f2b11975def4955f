package org.backplane.core.pdm;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.LunType;
import org.backplane.core.bus.Resource;
import org.backplane.core.gate.Endpoint;
import org.backplane.core.gate.Gate;
import org.backplane.core.gate.Proxies;
import org.backplane.core.gate.Route;
import org.jspecify.annotations.Nullable;

/** One instance's side of a joint in a chain. The section that the chain shares guards it. */
final class Joint<T> implements Link<T>, Resource {
    private final LunType<?, ?> kind;
    private final Class<T> peerType;
    private final Gate gate;
    private final Endpoint endpoint;
    private final Object proxy;
    private final List<Runnable> listeners = new ArrayList<>();
    private @Nullable Joint<?> other;
    private boolean changed = true;

    <O> Joint(LunType<?, ?> kind, Class<O> ownType, O own, Class<T> peerType, Gate gate, Proxies proxies) {
        this.kind = kind;
        this.peerType = peerType;
        this.gate = gate;
        this.endpoint = new Endpoint(gate, Objects.requireNonNull(ownType.cast(own)));
        this.proxy = proxies.create(ownType, Route.to(endpoint));
    }

    LunType<?, ?> kind() {
        return kind;
    }

    @Override
    public @Nullable T peer() {
        Joint<?> peer = other;
        return peer == null || peer.hasFailed() ? null : peerType.cast(peer.proxy);
    }

    @Override
    public void onChange(Runnable listener) {
        listeners.add(listener);
    }

    void connectTo(@Nullable Joint<?> neighbour) {
        Joint<?> working = neighbour == null || neighbour.hasFailed() ? null : neighbour;
        changed |= !Objects.equals(working, other);
        other = working;
    }

    void announce() {
        if (changed) {
            changed = false;
            listeners.forEach(gate::run);
        }
    }

    @Override
    public void release() {
        endpoint.unbind();
        other = null;
    }

    private boolean hasFailed() {
        return gate.phase() == Gate.Phase.FAILED;
    }
}
