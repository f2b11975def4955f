package org.backplane.launcher.terminal;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import org.backplane.api.machine.Console;
import org.backplane.frontend.Shell;
import org.jspecify.annotations.Nullable;

/** Connects a terminal in {@link RawMode} to a console or to the shell, in turn, until the user quits. */
public final class Switchboard implements AutoCloseable {
    private static final String KEYS = """

            Ctrl-A c       switch between the guest and the shell
            Ctrl-A x       quit
            Ctrl-A Ctrl-A  send Ctrl-A to the guest
            """;

    private enum Place {
        CONSOLE,
        SHELL,
        NOWHERE
    }

    private final Keyboard keyboard = new Keyboard();
    private final PrintStream screen;
    private final Supplier<Shell> shell;
    private final Path history;
    private @Nullable String machine;
    private @Nullable Prompt prompt;
    private boolean endsWithMachines;
    private volatile boolean machinesOff;

    public Switchboard(InputStream keys, PrintStream screen, Supplier<Shell> shell, Path history) {
        this.screen = screen;
        this.shell = shell;
        this.history = history;
        keyboard.listenTo(keys);
    }

    /** Starts at a machine's console, and lasts as long as there are machines. */
    public void runConsole(String name, Console console) throws IOException, InterruptedException {
        machine = name;
        endsWithMachines = true;
        continueAt(show(console));
    }

    /** Starts at the prompt, or at the console of {@code name} if there is one. */
    public void runShell(@Nullable String name) throws IOException, InterruptedException {
        machine = name;
        continueAt(name == null ? Place.SHELL : Place.CONSOLE);
    }

    /** Ends the run, once the console's last output is on the screen. Any thread may call this. */
    public void lastMachineIsOff() {
        machinesOff = true;
        keyboard.end();
    }

    private void continueAt(Place first) throws IOException, InterruptedException {
        for (Place place = first; place != Place.NOWHERE; ) {
            place = place == Place.SHELL ? converse() : showCurrentMachine();
        }
    }

    private Place showCurrentMachine() throws IOException, InterruptedException {
        List<String> machines = shell.get().machines();
        if (machine == null || !machines.contains(machine)) {
            if (machines.isEmpty()) {
                screen.println("There is no machine; vm:start starts one.");
                return Place.SHELL;
            }
            machine = machines.getFirst();
        }
        screen.println("[console of " + machine + "; Ctrl-A c for the shell]");
        return show(shell.get().console(machine));
    }

    private Place show(Console console) throws IOException, InterruptedException {
        try (ConsoleView view = new ConsoleView(console, screen, keyboard::wake)) {
            boolean escaped = false;
            while (!view.hasEnded()) {
                int key = keyboard.take();
                if (key == Keyboard.END) {
                    if (machinesOff) {
                        view.awaitEnd();
                    }
                    return Place.NOWHERE;
                } else if (key == Keyboard.NONE) {
                    continue;
                } else if (escaped && (key == 'c' || key == 'x')) {
                    screen.println();
                    return key == 'c' ? Place.SHELL : Place.NOWHERE;
                } else if (escaped && (key == 'h' || key == '?')) {
                    screen.print(KEYS);
                } else if (escaped && key != Keyboard.CTRL_A) {
                    view.type(Keyboard.CTRL_A);
                    view.type(key);
                } else if (escaped || key != Keyboard.CTRL_A) {
                    view.type(key);
                }
                escaped = !escaped && key == Keyboard.CTRL_A;
            }
        }
        return endsWithMachines && shell.get().machines().isEmpty() ? Place.NOWHERE : Place.SHELL;
    }

    private Place converse() throws IOException {
        if (prompt == null) {
            Shell.Session session = shell.get().open(Path.of("").toAbsolutePath(), screen, screen);
            prompt = new Prompt(session, keyboard, screen, history);
        }
        return switch (prompt.converse(machine != null)) {
            case Prompt.Leave.ToConsole(String name) -> {
                machine = name;
                yield Place.CONSOLE;
            }
            case Prompt.Leave.Switch() -> Place.CONSOLE;
            case Prompt.Leave.Quit() -> Place.NOWHERE;
            // Ctrl-D is a slip of the finger too often to cost a machine.
            case Prompt.Leave.EndOfInput() -> endsWithMachines && !keyboard.hasEnded() ? Place.CONSOLE : Place.NOWHERE;
        };
    }

    @Override
    public void close() {
        if (prompt != null) {
            prompt.close();
        }
    }
}
