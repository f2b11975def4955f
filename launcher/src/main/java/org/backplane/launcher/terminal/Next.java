package org.backplane.launcher.terminal;

/** Where the user goes from a console or from the prompt. */
sealed interface Next {
    record ToShell() implements Next {}

    record ToConsole(String machine) implements Next {}

    /** To the console that was last shown. */
    record Back() implements Next {}

    /** Ctrl-D or {@code exit} at the prompt. */
    record EndOfInput() implements Next {}

    record Quit() implements Next {}
}
