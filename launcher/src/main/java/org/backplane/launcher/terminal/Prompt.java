package org.backplane.launcher.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import org.backplane.frontends.common.Shell;
import org.backplane.frontends.common.Shell.Completion;
import org.backplane.frontends.common.Shell.Outcome;
import org.jline.keymap.KeyMap;
import org.jline.reader.Candidate;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.LineReaderBuilder;
import org.jline.reader.ParsedLine;
import org.jline.reader.Reference;
import org.jline.reader.UserInterruptException;
import org.jline.terminal.Attributes;
import org.jline.terminal.Size;
import org.jline.terminal.Terminal;
import org.jline.terminal.impl.DumbTerminal;
import org.jline.utils.NonBlockingInputStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The shell's prompt, with line editing, history and completion. */
final class Prompt implements AutoCloseable {
    private static final class Escape extends RuntimeException {
        private final Next next;

        Escape(Next next) {
            this.next = next;
        }
    }

    private static final Logger LOG = LoggerFactory.getLogger(Prompt.class);
    private static final Set<String> FAREWELLS = Set.of("exit", "quit");

    private final Shell.Session session;
    private final Keyboard keyboard;
    private final Terminal terminal;
    private final LineReader reader;

    Prompt(Shell.Session session, Keyboard keyboard, OutputStream screen, Path history) throws IOException {
        this.session = session;
        this.keyboard = keyboard;
        // "Dumb" only in leaving the line discipline alone, which RawMode has set already.
        String type = System.getenv().getOrDefault("TERM", Terminal.TYPE_DUMB);
        terminal = new DumbTerminal("backplane", type, new Keys(keyboard), screen, UTF_8);
        Attributes keys = terminal.getAttributes();
        keys.setControlChar(Attributes.ControlChar.VEOF, Keyboard.CTRL_D);
        terminal.setAttributes(keys);
        reader = LineReaderBuilder.builder()
                .terminal(terminal)
                .completer((_, line, candidates) -> complete(line, candidates))
                .variable(LineReader.HISTORY_FILE, history)
                .variable(LineReader.HISTORY_IGNORE, "*--secret *:*secret=*")
                .option(LineReader.Option.DISABLE_EVENT_EXPANSION, true)
                .option(LineReader.Option.BRACKETED_PASTE, false)
                .option(LineReader.Option.AUTO_FRESH_LINE, !type.equals(Terminal.TYPE_DUMB))
                .build();
        bind(KeyMap.ctrl('C'), () -> new UserInterruptException(""));
    }

    /** Runs lines until the user leaves. Ctrl-A is an escape only if there is a console to go back to. */
    Next converse(boolean escapes) throws IOException {
        if (escapes) {
            bind(KeyMap.ctrl('A') + "c", () -> new Escape(new Next.Back()));
            bind(KeyMap.ctrl('A') + "x", () -> new Escape(new Next.Quit()));
        }
        String unfinished = "";
        while (true) {
            try {
                RawMode.Size size = RawMode.size();
                terminal.setSize(new Size(size.columns(), size.rows()));
                String line = unfinished + reader.readLine(unfinished.isEmpty() ? "g! " : "> ");
                if (FAREWELLS.contains(line.strip())) {
                    return new Next.EndOfInput();
                }
                switch (execute(line)) {
                    case Outcome.Done _ -> unfinished = "";
                    case Outcome.Unfinished() -> unfinished = line + "\n";
                    case Outcome.ShowConsole(String machine) -> {
                        return new Next.ToConsole(machine);
                    }
                }
            } catch (UserInterruptException e) {
                unfinished = "";
            } catch (EndOfFileException e) {
                return new Next.EndOfInput();
            } catch (Escape e) {
                return e.next;
            }
        }
    }

    private Outcome execute(String line) throws IOException {
        keyboard.onInterrupt(session::interrupt);
        try {
            return session.execute(line);
        } finally {
            keyboard.onInterrupt(null);
        }
    }

    /** Makes keys end the line with an exception. While it lists completions, JLine honours only named widgets. */
    private void bind(String keys, Supplier<RuntimeException> ending) {
        reader.getWidgets().put(keys, () -> {
            throw ending.get();
        });
        Objects.requireNonNull(reader.getKeyMaps().get(LineReader.MAIN)).bind(new Reference(keys), keys);
    }

    private void complete(ParsedLine line, List<Candidate> candidates) {
        try {
            for (Completion found : session.complete(line.words().subList(0, line.wordIndex() + 1))) {
                String word = found.word();
                String description = found.description().isEmpty() ? null : found.description();
                boolean whole = !word.endsWith("=") && !word.endsWith("/");
                candidates.add(new Candidate(word, word, null, description, null, null, whole));
            }
        } catch (IOException e) {
            LOG.debug("No completions", e);
        }
    }

    @Override
    public void close() {
        session.close();
    }

    /** Hands JLine a key at a time, so that it takes none that is meant for the guest. */
    private static final class Keys extends NonBlockingInputStream {
        private final Keyboard keyboard;

        Keys(Keyboard keyboard) {
            this.keyboard = keyboard;
        }

        @Override
        public int read(long timeout, boolean peek) throws IOException {
            try {
                int key;
                do {
                    key = keyboard.next(timeout > 0 ? timeout : Long.MAX_VALUE, peek);
                } while (key == Keyboard.NONE && timeout <= 0);
                return key == Keyboard.NONE ? READ_EXPIRED : key;
            } catch (InterruptedException e) {
                throw new InterruptedIOException();
            }
        }
    }
}
