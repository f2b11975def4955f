package org.backplane.api.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.jspecify.annotations.Nullable;

/** What to run in a guest. Its words arrive as they are, in UTF-8: nothing is split or expanded. */
public final class Program {
    private final List<String> command;
    private final Map<String, String> environment;
    private final @Nullable Duration timeout;

    private Program(List<String> command, Map<String, String> environment, @Nullable Duration timeout) {
        this.command = command;
        this.environment = environment;
        this.timeout = timeout;
    }

    public static Program of(String... command) {
        return of(List.of(command));
    }

    /**
     * A program with no limit on its time. The first word is a path, or a name on the agent's {@code PATH}.
     *
     * @throws BadInputException if there is no word, or one has a character that no program can be given
     */
    public static Program of(List<String> command) {
        if (command.isEmpty() || command.getFirst().isEmpty()) {
            throw new BadInputException("a command needs the name of a program");
        }
        command.forEach(Program::requirePassable);
        return new Program(List.copyOf(command), Map.of(), null);
    }

    /** This program with a variable added to the agent's own environment, or replaced in it. */
    public Program withVariable(String name, String value) {
        if (name.isEmpty() || name.contains("=")) {
            throw new BadInputException("a variable needs a name, without = in it");
        }
        requirePassable(name + "=" + value);
        Map<String, String> changed = new LinkedHashMap<>(environment);
        changed.put(name, value);
        return new Program(command, Collections.unmodifiableMap(changed), timeout);
    }

    public Program withTimeout(Duration timeout) {
        if (!timeout.isPositive()) {
            throw new BadInputException("a time-out must be longer than zero");
        }
        return new Program(command, environment, timeout);
    }

    public List<String> command() {
        return command;
    }

    public Map<String, String> environment() {
        return environment;
    }

    public Optional<Duration> timeout() {
        return Optional.ofNullable(timeout);
    }

    private static void requirePassable(String word) {
        if (word.contains("\0") || !UTF_8.newEncoder().canEncode(word)) {
            throw new BadInputException("a word for the guest cannot hold a NUL or half of a surrogate pair");
        }
    }
}
