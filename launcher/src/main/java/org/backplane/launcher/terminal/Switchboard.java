package org.backplane.launcher.terminal;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import org.backplane.frontends.common.ConsoleLink;
import org.backplane.frontends.common.Shell;
import org.jspecify.annotations.Nullable;

/** Connects a terminal in {@link RawMode} to a console or to the shell, in turn, until the user quits. */
public final class Switchboard implements AutoCloseable {
    private static final String KEYS = """

            Ctrl-A c       switch between the guest and the shell
            Ctrl-A x       quit
            Ctrl-A Ctrl-A  send Ctrl-A to the guest
            """;

    private final Keyboard keyboard = new Keyboard();
    private final PrintStream screen;
    private final Supplier<Shell> shell;
    private final Path history;
    private @Nullable ConsoleView view;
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
    public void runConsole(String machine, ConsoleLink console) throws IOException, InterruptedException {
        endsWithMachines = true;
        view = new ConsoleView(machine, console, screen, keyboard::wake);
        continueAt(attend(view));
    }

    /** Starts at the prompt, or at the console of {@code machine} if one is named. */
    public void runShell(@Nullable String machine) throws IOException, InterruptedException {
        continueAt(machine == null ? new Next.ToShell() : new Next.ToConsole(machine));
    }

    /** Ends the run, once the console's last output is on the screen. Any thread may call this. */
    public void lastMachineIsOff() {
        machinesOff = true;
        keyboard.end();
    }

    private void continueAt(Next first) throws IOException, InterruptedException {
        for (Next next = first; !(next instanceof Next.Quit); ) {
            next = switch (next) {
                case Next.ToShell() -> converse();
                case Next.ToConsole(String machine) -> showConsole(machine);
                case Next.Back() -> showLastConsole();
                // Ctrl-D is a slip of the finger too often to cost a machine.
                case Next.EndOfInput() when endsWithMachines && !keyboard.hasEnded() -> showLastConsole();
                case Next.EndOfInput(), Next.Quit() -> new Next.Quit();
            };
        }
    }

    private Next converse() throws IOException {
        if (prompt == null) {
            Shell.Session session = shell.get().open(Path.of("").toAbsolutePath(), screen, screen);
            prompt = new Prompt(session, keyboard, screen, history);
        }
        return prompt.converse(view != null);
    }

    private Next showLastConsole() throws IOException, InterruptedException {
        if (view != null && !view.hasEnded()) {
            return showConsole(view.machine());
        }
        List<String> machines = shell.get().machines();
        if (machines.isEmpty()) {
            screen.println("There is no machine; vm:start starts one.");
            return new Next.ToShell();
        }
        return showConsole(machines.getFirst());
    }

    private Next showConsole(String machine) throws IOException, InterruptedException {
        if (view == null || view.hasEnded() || !view.machine().equals(machine)) {
            try (var _ = view) {
                view = new ConsoleView(machine, shell.get().console(machine), screen, keyboard::wake);
            }
        }
        screen.println("[console of " + machine + "; Ctrl-A c for the shell]");
        return attend(view);
    }

    private Next attend(ConsoleView console) throws IOException, InterruptedException {
        console.show();
        boolean escaped = false;
        while (!console.hasEnded()) {
            int key = keyboard.take();
            if (key == Keyboard.END) {
                if (machinesOff) {
                    console.awaitEnd();
                }
                return new Next.Quit();
            } else if (key == Keyboard.NONE) {
                continue;
            } else if (escaped && (key == 'c' || key == 'x')) {
                console.hide();
                screen.println();
                return key == 'c' ? new Next.ToShell() : new Next.Quit();
            } else if (escaped && (key == 'h' || key == '?')) {
                screen.print(KEYS);
            } else if (escaped && key != Keyboard.CTRL_A) {
                console.type(Keyboard.CTRL_A);
                console.type(key);
            } else if (escaped || key != Keyboard.CTRL_A) {
                console.type(key);
            }
            escaped = !escaped && key == Keyboard.CTRL_A;
        }
        boolean nothingLeft =
                endsWithMachines && shell.get().machines().stream().allMatch(console.machine()::equals);
        return nothingLeft ? new Next.Quit() : new Next.ToShell();
    }

    @Override
    public void close() throws IOException {
        try (var _ = view;
                var _ = prompt) {
            keyboard.end();
        }
    }
}
