package org.backplane.frontends.web;

import java.nio.ByteBuffer;
import java.time.Duration;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.Machines;
import org.backplane.rfb.Authentication;
import org.backplane.rfb.Desktop;
import org.backplane.rfb.RfbSession;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.server.ServerWebSocketContainer;

/** The WebSockets to machines' screens and serial consoles. */
final class Sockets {
    /** Pings keep a quiet socket from timing out, and make TCP find out that a viewer has vanished. */
    static final Duration PING_PERIOD = Duration.ofSeconds(15);

    private static final int MAX_OPEN = 64;
    private static final int MAX_MESSAGE = 1 << 20;

    private final ServerWebSocketContainer container;
    private final Machines machines;

    Sockets(Server server, Machines machines) {
        this.machines = machines;
        container = ServerWebSocketContainer.ensure(server);
        container.setIdleTimeout(PING_PERIOD.multipliedBy(4));
        container.setMaxBinaryMessageSize(MAX_MESSAGE);
    }

    void screen(Exchange exchange) {
        Machine machine = machines.get(exchange.required("vm"));
        open(
                exchange,
                "web-screen-" + machine.name(),
                socket -> new RfbSession(Desktop.of(machine), Authentication.NONE, socket.input(), socket.output())
                        .run());
    }

    void serial(Exchange exchange) {
        Machine machine = machines.get(exchange.required("vm"));
        open(exchange, "web-serial-" + machine.name(), socket -> {
            try (SerialRelay relay = new SerialRelay(machine.console())) {
                socket.whenClosed(relay::close);
                relay.run(socket.input(), socket.output());
            }
        });
    }

    private void open(Exchange exchange, String name, StreamSocket.Conversation conversation) {
        if (container.getOpenSessions().size() >= MAX_OPEN) {
            throw new MachineException("the console has too many viewers; close some of its pages");
        }
        if (!container.upgrade(
                (_, _, _) -> new StreamSocket(name, conversation),
                exchange.request(),
                exchange.response(),
                exchange.callback())) {
            throw new BadInputException("this address is for a WebSocket");
        }
    }

    void ping() {
        container.getOpenSessions().forEach(session -> session.sendPing(ByteBuffer.allocate(0), Callback.NOOP));
    }
}
