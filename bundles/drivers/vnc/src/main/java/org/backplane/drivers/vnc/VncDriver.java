package org.backplane.drivers.vnc;

import java.net.InetSocketAddress;
import java.util.Optional;
import org.backplane.api.config.Addresses;
import org.backplane.api.config.Key;
import org.backplane.api.display.DisplayConnector;
import org.backplane.api.display.Screen;
import org.backplane.api.display.VncServer;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.state.State;
import org.backplane.rfb.Desktop;

/**
 * Ends a display chain in a VNC server. Newer code inherits its port and its password, but not its viewers, since the
 * state of their zlib streams cannot be handed over.
 */
final class VncDriver implements Driver, DisplayConnector, VncServer {
    static final Key<Boolean> VIEW_ONLY =
            Key.flag("view-only", "ignore the viewers' keys, pointers, clipboards and sizes");

    /** All that this driver has belongs to the host. */
    static final class Nothing implements State {}

    private final Nothing state = new Nothing();
    private final Secret secret;
    private final Port port;

    VncDriver(DriverContext context) {
        secret = new Secret(context);
        port = new Port(context);
        Screen screen = new ChainScreen(context.above(DisplayConnector.LUN, this), context.criticalSection());
        Desktop desktop = new Desktop(
                context.machineName(),
                screen,
                context.offers(),
                context.config().get(VIEW_ONLY),
                () -> false);
        String name = context.machineName() + "/" + context.name();
        Connections connections = new Connections(name, desktop, secret.password(), context.counter("refused"));
        context.offer(VncServer.class, this);
        context.info("address", () -> address().map(Addresses::format).orElse("none: it is still taken"));
        context.info("viewers", () -> Long.toString(connections.countViewers()));
        context.whenGone("connections", connections::close);
        context.whenGone("listener", new Listener(name, port, connections)::close);
    }

    @Override
    public State state() {
        return state;
    }

    /** Each session sees it at its next look, within a tenth of a second. */
    @Override
    public void modeChanged() {}

    @Override
    public Optional<InetSocketAddress> address() {
        return port.address();
    }

    @Override
    public Optional<String> randomPassword() {
        return secret.drawn();
    }
}
