package org.backplane.launcher.control;

import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.net.SocketException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Gatherers;
import org.backplane.frontends.common.ConsoleLink;
import org.backplane.frontends.common.Shell;
import org.backplane.launcher.control.Wire.Frame;
import org.backplane.launcher.control.Wire.Tag;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The shell of a platform in another process. */
public final class ControlClient implements Shell {
    private static final Logger LOG = LoggerFactory.getLogger(ControlClient.class);

    private final Path socket;

    public ControlClient(Path socket) {
        this.socket = socket;
    }

    /** Whether a platform listens there. */
    public static boolean answers(Path socket) {
        try (var _ = UnixSockets.connect(socket)) {
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    @Override
    public List<String> machines() throws IOException {
        try (Wire wire = connect(Tag.MACHINES, "")) {
            return wire.receive().words();
        }
    }

    @Override
    public Session open(Path directory, OutputStream out, OutputStream err) throws IOException {
        return new RemoteSession(connect(Tag.SESSION, directory.toString()), out, err);
    }

    @Override
    public ConsoleLink console(String machine) throws IOException {
        Wire wire = connect(Tag.CONSOLE, machine);
        return new ConsoleLink(wire.payloads(), wire.stream(Tag.INPUT));
    }

    private Wire connect(Tag purpose, String subject) throws IOException {
        Wire wire = new Wire(UnixSockets.connect(socket));
        wire.send(purpose, subject);
        return wire;
    }

    private record RemoteSession(Wire wire, OutputStream out, OutputStream err) implements Session {
        @Override
        public Outcome execute(String line) throws IOException {
            Frame reply = ask(() -> wire.send(Tag.EXECUTE, line));
            return switch (reply.tag()) {
                case DONE -> new Outcome.Done(Integer.parseInt(reply.text()));
                case UNFINISHED -> new Outcome.Unfinished();
                case SHOW_CONSOLE -> new Outcome.ShowConsole(reply.text());
                default -> throw reply.unexpected();
            };
        }

        @Override
        public List<Completion> complete(List<String> words) throws IOException {
            return ask(() -> wire.send(Tag.COMPLETE, words)).words().stream()
                    .gather(Gatherers.windowFixed(2))
                    .map(pair -> new Completion(pair.getFirst(), pair.getLast()))
                    .toList();
        }

        private interface Request {
            void send() throws IOException;
        }

        /** Passes on what the session prints, until the reply comes. */
        private Frame ask(Request request) throws IOException {
            try {
                request.send();
            } catch (IOException e) {
                throw ended(e);
            }
            while (true) {
                Frame frame = receive();
                switch (frame.tag()) {
                    case OUTPUT -> out.write(frame.payload());
                    case ERRORS -> err.write(frame.payload());
                    default -> {
                        return frame;
                    }
                }
            }
        }

        private Frame receive() throws IOException {
            try {
                return wire.receive();
            } catch (EOFException | SocketException e) {
                throw ended(e);
            }
        }

        private static IOException ended(IOException cause) {
            return new IOException("the platform has ended", cause);
        }

        @Override
        public void interrupt() {
            try {
                wire.send(Tag.INTERRUPT, "");
            } catch (IOException e) {
                LOG.debug("Nothing is left to interrupt", e);
            }
        }

        @Override
        public void close() {
            try {
                wire.close();
            } catch (IOException e) {
                LOG.debug("The session had ended", e);
            }
        }
    }
}
