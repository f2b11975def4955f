package org.backplane.drivers.guestagent;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.backplane.api.agent.GuestAgentException;
import org.backplane.api.agent.Program;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs programs with {@code guest-exec}. The agent tells nobody of a program's end, so it is asked, ever less often. */
final class Processes {
    /** As much as the agent keeps of each output. */
    static final int MAX_STREAM = 16 << 20;

    private static final Logger LOG = LoggerFactory.getLogger(Processes.class);
    private static final long MAX_INTERVAL_MILLIS = 250;
    private static final Duration TIME_TO_DIE = Duration.ofSeconds(5);
    private static final int MAX_ENVIRONMENT = 2 << 20;

    /** Each process is stopped first, so that it makes no new children. */
    private static final String KILL_TREE = """
            end() { kill -STOP $1; for child in $(cat /proc/$1/task/*/children); do end $child; done; kill -KILL $1; }
            end $1""";

    private final Conversation agent;

    Processes(Conversation agent) {
        this.agent = agent;
    }

    int run(Program program, byte[] input, OutputStream output, OutputStream errors)
            throws IOException, InterruptedException {
        long pid =
                Json.number(Json.member(agent.ask("guest-exec", request(program, input)), "pid"), 2, Integer.MAX_VALUE);
        Optional<JsonElement> inTime;
        try {
            inTime = awaitEnd(pid, program.timeout().orElse(ChronoUnit.FOREVER.getDuration()));
        } catch (InterruptedException e) {
            tidyUp(KILL_TREE, Long.toString(pid));
            throw e;
        }
        if (inTime.isEmpty()) {
            tidyUp(KILL_TREE, Long.toString(pid));
            copyOutput(awaitEnd(pid, TIME_TO_DIE).orElseGet(JsonObject::new), output, errors);
            throw new GuestAgentException(
                    GuestAgentException.Reason.TIMED_OUT,
                    program.command().getFirst() + " had not finished after "
                            + Conversation.describe(program.timeout().orElseThrow()) + ", and was killed");
        }
        JsonElement end = inTime.get();
        copyOutput(end, output, errors);
        if (Json.flag(end, "out-truncated") || Json.flag(end, "err-truncated")) {
            throw Failures.failed(
                    "the guest agent keeps only 16M of a program's output; write it to a file, and copy that");
        }
        JsonElement signal = Json.member(end, "signal");
        return (int)
                (signal != null
                        ? 128 + Json.number(signal, 1, 127)
                        : Json.number(Json.member(end, "exitcode"), 0, 255));
    }

    /** The output of a shell script that must succeed. Users' text goes into its arguments, never into the script. */
    String script(String script, String... arguments) throws IOException, InterruptedException {
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        ByteArrayOutputStream errors = new ByteArrayOutputStream();
        int status = run(shell(script, arguments), new byte[0], output, errors);
        if (status != 0) {
            throw Failures.ofGuest(
                    errors.size() > 0 ? errors.toString(UTF_8) : "a command failed with status " + status);
        }
        return output.toString(UTF_8);
    }

    /** Runs a script whose failure does not matter. It is waited for if possible, so that the agent can forget it. */
    void tidyUp(String script, String... arguments) throws InterruptedException {
        if (agent.isAbandoned()) {
            agent.tell("guest-exec", commandOf(shell(script, arguments).command()));
            return;
        }
        try {
            script(script, arguments);
        } catch (IOException e) {
            LOG.debug("Tidying up in the guest failed", e);
        }
    }

    private static Program shell(String script, String... arguments) {
        return Program.of(Stream.concat(Stream.of("/bin/sh", "-c", script, "sh"), Stream.of(arguments))
                .toList());
    }

    private Map<String, Object> request(Program program, byte[] input) throws IOException, InterruptedException {
        List<String> variables = program.environment().isEmpty() ? List.of() : environmentOf(program);
        Map<String, Object> request;
        if (Stream.concat(program.command().stream(), variables.stream()).anyMatch(Processes::isUnspeakable)) {
            request = commandOf(shell(spelledOut(program)).command());
        } else {
            request = commandOf(program.command());
            if (!variables.isEmpty()) {
                request.put("env", variables);
            }
        }
        if (input.length > 0) {
            request.put("input-data", input);
        }
        request.put("capture-output", true);
        return request;
    }

    private static Map<String, Object> commandOf(List<String> words) {
        return new HashMap<>(Map.of("path", words.getFirst(), "arg", words.subList(1, words.size())));
    }

    /** The agent would give a program only the variables that are named, so its own are named too. */
    private List<String> environmentOf(Program program) throws IOException, InterruptedException {
        Map<String, String> variables = new LinkedHashMap<>();
        try (RemoteFile file = RemoteFile.open(agent, "/proc/self/environ", "r")) {
            Stream.of(new String(file.input().readNBytes(MAX_ENVIRONMENT), UTF_8).split("\0"))
                    .map(variable -> variable.split("=", 2))
                    .filter(pair -> pair.length == 2)
                    .forEach(pair -> variables.put(pair[0], pair[1]));
        }
        variables.putAll(program.environment());
        return variables.entrySet().stream()
                .map(entry -> entry.getKey() + "=" + entry.getValue())
                .toList();
    }

    private static boolean isUnspeakable(String word) {
        return word.codePoints().anyMatch(Processes::isNoncharacter);
    }

    /** The agent's parser refuses these. */
    private static boolean isNoncharacter(int code) {
        return (code >= 0xfdd0 && code <= 0xfdef) || (code & 0xfffe) == 0xfffe;
    }

    /** A script that runs the program, with {@code printf} for the characters that cannot be sent. */
    private static String spelledOut(Program program) {
        StringBuilder script = new StringBuilder();
        program.environment()
                .forEach((name, value) -> script.append("export ")
                        .append(quoted(name + "=" + value))
                        .append(';'));
        return script + "exec "
                + program.command().stream().map(Processes::quoted).collect(Collectors.joining(" "));
    }

    private static String quoted(String word) {
        return word.codePoints().mapToObj(Processes::withinQuotes).collect(Collectors.joining("", "'", "'"));
    }

    private static String withinQuotes(int code) {
        if (!isNoncharacter(code)) {
            return code == '\'' ? "'\\''" : Character.toString(code);
        }
        StringBuilder octal = new StringBuilder();
        for (byte next : Character.toString(code).getBytes(UTF_8)) {
            octal.append('\\').append(Integer.toOctalString(next & 0xff));
        }
        return "'\"$(printf '" + octal + "')\"'";
    }

    private Optional<JsonElement> awaitEnd(long pid, Duration limit) throws IOException, InterruptedException {
        Duration start = agent.now();
        while (true) {
            Duration waited = agent.now().minus(start);
            agent.sleep(Math.clamp(waited.toMillis() / 4, 5, MAX_INTERVAL_MILLIS));
            JsonElement status = agent.ask("guest-exec-status", Map.of("pid", pid));
            if (Json.flag(status, "exited")) {
                return Optional.of(status);
            }
            if (waited.compareTo(limit) >= 0) {
                return Optional.empty();
            }
        }
    }

    private static void copyOutput(JsonElement end, OutputStream output, OutputStream errors) throws IOException {
        output.write(Json.bytes(end, "out-data"));
        output.flush();
        errors.write(Json.bytes(end, "err-data"));
        errors.flush();
    }
}
