package org.backplane.frontends.web;

import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Objects;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.backplane.api.config.Addresses;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machines;
import org.backplane.api.memory.MemoryManager;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.eclipse.jetty.util.thread.ScheduledExecutorScheduler;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A console that listens: a Jetty of its own, with a token of its own. */
final class Site implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Site.class);
    private static final int MAX_THREADS = 24;

    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().name("web-timer").daemon().factory());
    private final Server server;
    private final InetSocketAddress address;
    private final URI page;

    @SuppressWarnings("FutureReturnValueIgnored") // They end with the timer.
    Site(InetSocketAddress wanted, Machines machines, MemoryManager memory, Deployment deployment) {
        QueuedThreadPool threads = new QueuedThreadPool(MAX_THREADS, 2);
        threads.setName("web");
        threads.setDaemon(true);
        threads.setStopTimeout(200);
        server = new Server(threads, new ScheduledExecutorScheduler("web-timeouts", true), null);
        ServerConnector connector = connector(wanted);
        server.addConnector(connector);

        MemoryHistory history = new MemoryHistory(memory);
        Sockets sockets = new Sockets(server, machines);
        Guard guard = new Guard(wanted.getHostString(), new Routes(new Api(machines, history, deployment), sockets));
        server.setHandler(guard);
        server.setErrorHandler((request, response, callback) -> {
            new Exchange(request, response, callback).fail(response.getStatus(), "the request was not understood");
            return true;
        });
        try {
            connector.open();
            server.start();
        } catch (Exception e) {
            close();
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            throw new BadInputException(
                    "the web console cannot listen at %s (%s); name another port, or 0 for any"
                            .formatted(Addresses.format(wanted), cause.getMessage()),
                    e);
        }
        address = new InetSocketAddress(wanted.getAddress(), connector.getLocalPort());
        String host = address.getAddress().isAnyLocalAddress() ? "localhost" : wanted.getHostString();
        page = URI.create("http://" + Addresses.format(InetSocketAddress.createUnresolved(host, address.getPort()))
                + guard.root());
        if (!address.getAddress().isLoopbackAddress()) {
            LOG.warn("the web console can be reached from other hosts, and its token travels unencrypted");
        }
        timer.scheduleWithFixedDelay(history::samples, 0, MemoryHistory.UNWATCHED_PERIOD.toSeconds(), TimeUnit.SECONDS);
        timer.scheduleWithFixedDelay(sockets::ping, 0, Sockets.PING_PERIOD.toSeconds(), TimeUnit.SECONDS);
    }

    private ServerConnector connector(InetSocketAddress wanted) {
        HttpConfiguration http = new HttpConfiguration();
        http.setSendServerVersion(false);
        ServerConnector connector = new ServerConnector(server, 0, 1, new HttpConnectionFactory(http));
        connector.setHost(wanted.getAddress().getHostAddress());
        connector.setPort(wanted.getPort());
        return connector;
    }

    URI page() {
        return page;
    }

    boolean isAt(InetSocketAddress other) {
        return address.getAddress().equals(other.getAddress())
                && (other.getPort() == 0 || other.getPort() == address.getPort());
    }

    @Override
    public void close() {
        timer.shutdownNow();
        try {
            server.stop();
        } catch (Exception e) {
            LOG.warn("the web console did not stop cleanly: {}", e.getMessage(), e);
        }
    }
}
