package org.backplane.launcher.control;

import java.io.EOFException;
import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.backplane.frontends.common.ConsoleLink;
import org.backplane.frontends.common.Shell;
import org.backplane.frontends.common.Shell.Outcome;
import org.backplane.launcher.control.Wire.Frame;
import org.backplane.launcher.control.Wire.Tag;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves a {@link Shell} on a Unix socket. */
public final class ControlServer implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ControlServer.class);
    private static final Duration LAST_REPLIES = Duration.ofSeconds(2);

    private interface Work {
        void run() throws IOException;
    }

    private final ServerSocketChannel listener;
    private final Supplier<Shell> shell;
    private final Set<Wire> connections = ConcurrentHashMap.newKeySet();
    private final ExecutorService replies = Executors.newThreadPerTaskExecutor(
            Thread.ofPlatform().daemon().name("control reply").factory());

    private ControlServer(ServerSocketChannel listener, Supplier<Shell> shell) {
        this.listener = listener;
        this.shell = shell;
    }

    /** Listens at {@code socket}, whose folder only its owner may enter. */
    public static ControlServer start(Path socket, Supplier<Shell> shell) throws IOException {
        ControlServer server = new ControlServer(UnixSockets.listen(socket), shell);
        Files.setPosixFilePermissions(socket, PosixFilePermissions.fromString("rw-------"));
        Thread.ofPlatform().daemon().name("control socket").start(logged(server::accept));
        return server;
    }

    private void accept() throws IOException {
        while (true) {
            Wire wire = new Wire(listener.accept());
            connections.add(wire);
            Thread.ofPlatform().daemon().name("control connection").start(logged(() -> serve(wire)));
        }
    }

    private void serve(Wire wire) throws IOException {
        try (wire) {
            Frame request = wire.receive();
            switch (request.tag()) {
                case MACHINES -> wire.send(Tag.WORDS, shell.get().machines());
                case SESSION -> serveSession(wire, Path.of(request.text()));
                case CONSOLE -> serveConsole(wire, request.text());
                default -> throw request.unexpected();
            }
        } finally {
            connections.remove(wire);
        }
    }

    private void serveSession(Wire wire, Path directory) throws IOException {
        try (Shell.Session session = shell.get().open(directory, wire.stream(Tag.OUTPUT), wire.stream(Tag.ERRORS))) {
            while (true) {
                Frame request = wire.receive();
                switch (request.tag()) {
                    case EXECUTE -> replies.execute(logged(() -> reply(wire, session.execute(request.text()))));
                    case INTERRUPT -> session.interrupt();
                    case COMPLETE ->
                        wire.send(
                                Tag.WORDS,
                                session.complete(request.words()).stream()
                                        .flatMap(found -> Stream.of(found.word(), found.description()))
                                        .toList());
                    default -> throw request.unexpected();
                }
            }
        }
    }

    private static void reply(Wire wire, Outcome outcome) throws IOException {
        switch (outcome) {
            case Outcome.Done(int status) -> wire.send(Tag.DONE, Integer.toString(status));
            case Outcome.Unfinished() -> wire.send(Tag.UNFINISHED, "");
            case Outcome.ShowConsole(String machine) -> wire.send(Tag.SHOW_CONSOLE, machine);
        }
    }

    private void serveConsole(Wire wire, String machine) throws IOException {
        try (ConsoleLink console = shell.get().console(machine)) {
            replies.execute(logged(() -> {
                try (wire) {
                    console.output().transferTo(wire.stream(Tag.OUTPUT));
                }
            }));
            wire.payloads().transferTo(console.input());
        }
    }

    private static Runnable logged(Work work) {
        return () -> {
            try {
                work.run();
            } catch (EOFException | ClosedChannelException e) {
                LOG.debug("A control connection ended", e);
            } catch (IOException | RuntimeException e) {
                LOG.info("A control connection failed", e);
            }
        };
    }

    /** Lets running commands answer first, since one of them may be the {@code vm:poweroff} that ends the platform. */
    @Override
    public void close() {
        logged(listener::close).run();
        replies.shutdown();
        try {
            replies.awaitTermination(LAST_REPLIES.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        connections.forEach(wire -> logged(wire::close).run());
    }
}
