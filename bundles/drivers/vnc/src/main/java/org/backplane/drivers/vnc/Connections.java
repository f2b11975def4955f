package org.backplane.drivers.vnc;

import java.io.IOException;
import java.net.ProtocolException;
import java.net.Socket;
import java.net.SocketAddress;
import java.nio.channels.SocketChannel;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.backplane.api.pdm.Counter;
import org.backplane.rfb.Desktop;
import org.backplane.rfb.Password;
import org.backplane.rfb.RfbSession;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The viewers of one server, and those who would be. A newcomer takes the place of the oldest that has yet to give the
 * password, so connections that say nothing keep nobody out, and a user may take any time to type it.
 */
final class Connections implements AutoCloseable {
    static final int MAX = 16;

    private static final Logger LOG = LoggerFactory.getLogger(Connections.class);

    private final String name;
    private final Desktop desktop;
    private final Password password;
    private final Counter refused;
    private final Map<RfbSession, Thread> sessions = new LinkedHashMap<>();
    private boolean isClosed;

    Connections(String name, Desktop desktop, Password password, Counter refused) {
        this.name = name;
        this.desktop = desktop;
        this.password = password;
        this.refused = refused;
    }

    synchronized void serve(SocketChannel channel) throws IOException {
        if (sessions.size() == MAX) {
            sessions.keySet().stream()
                    .filter(session -> !session.isAdmitted())
                    .findFirst()
                    .ifPresent(this::end);
        }
        if (isClosed || sessions.size() == MAX) {
            channel.close();
            return;
        }
        Socket socket = channel.socket();
        socket.setTcpNoDelay(true);
        socket.setKeepAlive(true);
        SocketAddress peer = socket.getRemoteSocketAddress();
        RfbSession session = new RfbSession(desktop, password, socket.getInputStream(), socket.getOutputStream());
        sessions.put(
                session, Thread.ofPlatform().daemon().name(name + " viewer").start(() -> run(session, peer)));
    }

    synchronized long countViewers() {
        return sessions.keySet().stream().filter(RfbSession::isAdmitted).count();
    }

    @Override
    public synchronized void close() {
        isClosed = true;
        List.copyOf(sessions.keySet()).forEach(this::end);
    }

    private void run(RfbSession session, SocketAddress peer) {
        try {
            session.run();
        } catch (ProtocolException e) {
            refused.increment();
            LOG.debug("{} hangs up on {}: {}", name, peer, e.getMessage());
        } catch (IOException | InterruptedException e) {
            LOG.debug("{} has lost {}: {}", name, peer, e.toString());
        } catch (RuntimeException e) {
            LOG.warn("{} cannot serve {}", name, peer, e);
        } finally {
            end(session);
        }
    }

    private synchronized void end(RfbSession session) {
        session.close();
        Thread thread = sessions.remove(session);
        if (thread != null) {
            thread.interrupt();
        }
    }
}
