package org.backplane.drivers.guestagent;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import com.google.gson.Strictness;
import com.google.gson.stream.JsonReader;
import java.io.StringReader;
import java.math.BigInteger;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import org.backplane.api.agent.GuestAgentException;
import org.jspecify.annotations.Nullable;

/** Writes requests, and reads answers of which nothing can be taken for granted. */
final class Json {
    /** Real answers have a handful of values. A tree of millions would take far more memory than its text. */
    private static final int MAX_VALUES = 256;

    private Json() {}

    static JsonObject objectOf(Map<String, ?> members) {
        JsonObject object = new JsonObject();
        members.forEach((name, value) -> object.add(name, valueOf(value)));
        return object;
    }

    private static JsonElement valueOf(Object value) {
        return switch (value) {
            case Number number -> new JsonPrimitive(number);
            case Boolean flag -> new JsonPrimitive(flag);
            case byte[] bytes -> new JsonPrimitive(Base64.getEncoder().encodeToString(bytes));
            case List<?> items -> {
                JsonArray array = new JsonArray();
                items.forEach(item -> array.add(valueOf(item)));
                yield array;
            }
            default -> new JsonPrimitive((String) value);
        };
    }

    static String request(String command, JsonObject arguments, long id) {
        JsonObject request = objectOf(Map.of("execute", command, "id", id));
        request.add("arguments", arguments);
        return request + "\n";
    }

    static Optional<JsonObject> parse(byte[] line) {
        int values = 0;
        for (byte next : line) {
            values += next == ',' || next == '[' || next == '{' ? 1 : 0;
        }
        if (values > MAX_VALUES) {
            return Optional.empty();
        }
        try {
            JsonReader reader = new JsonReader(new StringReader(new String(line, UTF_8)));
            reader.setStrictness(Strictness.STRICT);
            return JsonParser.parseReader(reader) instanceof JsonObject object ? Optional.of(object) : Optional.empty();
        } catch (JsonParseException e) {
            return Optional.empty();
        }
    }

    static OptionalLong findNumber(@Nullable JsonElement value) {
        return value instanceof JsonPrimitive number
                        && number.isNumber()
                        && number.getAsString().matches("-?\\d{1,19}")
                ? OptionalLong.of(new BigInteger(number.getAsString()).longValue())
                : OptionalLong.empty();
    }

    static long number(@Nullable JsonElement value, long min, long max) throws GuestAgentException {
        long number = findNumber(value).orElseThrow(Failures::malformed);
        if (number < min || number > max) {
            throw Failures.malformed();
        }
        return number;
    }

    static @Nullable JsonElement member(JsonElement answer, String name) throws GuestAgentException {
        if (answer instanceof JsonObject object) {
            return object.get(name);
        }
        throw Failures.malformed();
    }

    static boolean flag(JsonElement answer, String name) throws GuestAgentException {
        return member(answer, name) instanceof JsonPrimitive flag && flag.isBoolean() && flag.getAsBoolean();
    }

    /** The agent leaves out a member that would be empty. */
    static byte[] bytes(JsonElement answer, String name) throws GuestAgentException {
        try {
            return member(answer, name) instanceof JsonPrimitive text
                    ? Base64.getDecoder().decode(text.getAsString())
                    : new byte[0];
        } catch (IllegalArgumentException e) {
            throw Failures.malformed();
        }
    }
}
