package org.backplane.it.web;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** A page in headless Chromium, worked with real input events through the DevTools protocol. */
final class Chromium implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final Gson JSON = new Gson();

    private final Process process;
    private final HttpClient http = HttpClient.newHttpClient();
    private final WebSocket socket;
    private final AtomicInteger calls = new AtomicInteger();
    private final Map<Integer, CompletableFuture<JsonObject>> answers = new ConcurrentHashMap<>();
    private final List<String> errors = new CopyOnWriteArrayList<>();
    private String session;

    Chromium(Path profile, URI page) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                ("chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
                                + " --disable-component-update --disable-sync --no-proxy-server --remote-debugging-port=0")
                        .split(" ", -1)));
        command.add("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
        command.add("--user-data-dir=" + profile);
        if (System.getProperty("user.name").equals("root")) {
            command.add("--no-sandbox");
        }
        ProcessBuilder builder = new ProcessBuilder(command);
        // It is killed, and so cleans up nothing.
        builder.environment().put("TMPDIR", profile.toString());
        process = builder.redirectErrorStream(true)
                .redirectOutput(profile.resolve("log").toFile())
                .start();
        try {
            Path portFile = profile.resolve("DevToolsActivePort");
            List<String> lines = await().atMost(PATIENCE)
                    .ignoreExceptions()
                    .until(() -> Files.readAllLines(portFile), read -> read.size() == 2);
            socket = http.newWebSocketBuilder()
                    .buildAsync(URI.create("ws://127.0.0.1:" + lines.get(0) + lines.get(1)), new Listener())
                    .join();
            call(
                    "Browser.grantPermissions",
                    Map.of("permissions", List.of("clipboardReadWrite", "clipboardSanitizedWrite")));
            JsonElement target =
                    call("Target.createTarget", Map.of("url", "about:blank")).get("targetId");
            session = call("Target.attachToTarget", Map.of("targetId", target, "flatten", true))
                    .get("sessionId")
                    .getAsString();
            call("Runtime.enable", Map.of());
            call("Log.enable", Map.of());
            call(
                    "Emulation.setDeviceMetricsOverride",
                    Map.of("width", 1600, "height", 1000, "deviceScaleFactor", 1, "mobile", false));
            call("Emulation.setFocusEmulationEnabled", Map.of("enabled", true));
            call("Page.navigate", Map.of("url", page.toString()));
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    static boolean isInstalled() {
        return Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
                .anyMatch(folder -> Files.isExecutable(Path.of(folder, "chromium")));
    }

    /** Exceptions, violations of the page's policy, and loads that failed, since the last call. */
    List<String> takeErrors() {
        List<String> taken = List.copyOf(errors);
        errors.removeAll(taken);
        return taken;
    }

    JsonElement evaluate(String expression) {
        JsonObject answer =
                call("Runtime.evaluate", Map.of("expression", expression, "returnByValue", true, "awaitPromise", true));
        assertThat(answer.get("exceptionDetails")).as(expression).isNull();
        return answer.getAsJsonObject("result").get("value");
    }

    void awaitText(String selector, String text) {
        String expression = "document.querySelector(%s)?.innerText ?? ''".formatted(JSON.toJson(selector));
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(evaluate(expression).getAsString())
                        .as("%s; errors: %s", selector, errors)
                        .contains(text));
    }

    void awaitTrue(String expression) {
        await().alias(expression)
                .atMost(PATIENCE)
                .until(() -> evaluate("Boolean(%s)".formatted(expression)).getAsBoolean());
    }

    void click(String selector) {
        Map<String, Object> event = middleOf(selector);
        event.putAll(Map.of("button", "left", "clickCount", 1));
        for (String type : List.of("mousePressed", "mouseReleased")) {
            event.put("type", type);
            call("Input.dispatchMouseEvent", event);
        }
    }

    void drop(Path file, String selector) {
        Map<String, Object> event = middleOf(selector);
        event.put("data", Map.of("items", List.of(), "files", List.of(file.toString()), "dragOperationsMask", 1));
        for (String type : List.of("dragEnter", "dragOver", "drop")) {
            event.put("type", type);
            call("Input.dispatchDragEvent", event);
        }
    }

    /** Types lower-case letters, digits and spaces, and then Enter. */
    void enter(String line) {
        for (int at = 0; at < line.length(); at++) {
            char key = line.charAt(at);
            char capital = Character.toUpperCase(key);
            String code = key == ' ' ? "Space" : (Character.isDigit(key) ? "Digit" : "Key") + capital;
            press(String.valueOf(key), code, capital, String.valueOf(key));
        }
        press("Enter", "Enter", '\r', "\r");
    }

    private void press(String key, String code, int number, String text) {
        for (String type : List.of("keyDown", "keyUp")) {
            call(
                    "Input.dispatchKeyEvent",
                    Map.of("type", type, "key", key, "code", code, "windowsVirtualKeyCode", number, "text", text));
        }
    }

    private Map<String, Object> middleOf(String selector) {
        awaitTrue("document.querySelector(%s)?.checkVisibility()".formatted(JSON.toJson(selector)));
        JsonObject box = evaluate(
                        "document.querySelector(%s).getBoundingClientRect().toJSON()".formatted(JSON.toJson(selector)))
                .getAsJsonObject();
        return new HashMap<>(Map.of(
                "x", box.get("x").getAsDouble() + box.get("width").getAsDouble() / 2,
                "y", box.get("y").getAsDouble() + box.get("height").getAsDouble() / 2));
    }

    private synchronized JsonObject call(String method, Map<String, Object> parameters) {
        int id = calls.incrementAndGet();
        CompletableFuture<JsonObject> answer = new CompletableFuture<>();
        answers.put(id, answer);
        JsonObject message = JSON.toJsonTree(Map.of("id", id, "method", method, "params", parameters))
                .getAsJsonObject();
        message.addProperty("sessionId", session);
        socket.sendText(JSON.toJson(message), true).join();
        JsonObject reply =
                answer.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
        assertThat(reply.get("error")).as(method).isNull();
        return reply.getAsJsonObject("result");
    }

    private final class Listener implements WebSocket.Listener {
        private final StringBuilder text = new StringBuilder();

        @Override
        public CompletionStage<?> onText(WebSocket from, CharSequence part, boolean last) {
            text.append(part);
            if (last) {
                JsonObject message = JsonParser.parseString(text.toString()).getAsJsonObject();
                if (message.has("id")) {
                    answers.remove(message.get("id").getAsInt()).complete(message);
                } else if (text.indexOf("Runtime.exceptionThrown") >= 0 || text.indexOf("\"level\":\"error\"") >= 0) {
                    errors.add(text.toString());
                }
                text.setLength(0);
            }
            from.request(1);
            return null;
        }
    }

    @Override
    public void close() {
        List<ProcessHandle> family = Stream.concat(process.descendants(), Stream.of(process.toHandle()))
                .toList();
        family.forEach(ProcessHandle::destroyForcibly);
        process.onExit().join();
        http.shutdownNow();
    }
}
