package org.backplane.drivers.guestagent;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** One request, and its answer to come. Whoever tires of waiting cancels that. */
final class Call {
    private final String command;
    private final JsonObject arguments;
    private final Session session;
    private final CompletableFuture<JsonElement> answer = new CompletableFuture<>();
    private final AtomicLong traffic = new AtomicLong();
    private boolean unattended;

    /** Calls that must reach one and the same run of the agent, since they share its process ids and file handles. */
    static final class Session {
        private volatile long run = -1;

        boolean hasBegun() {
            return run >= 0;
        }

        /** For the driver: whether the session belongs to that run. The first one that asks gets it. */
        boolean joins(long current) {
            if (run < 0) {
                run = current;
            }
            return run == current;
        }
    }

    Call(Session session, String command, Map<String, ?> arguments) {
        this.session = session;
        this.command = command;
        this.arguments = Json.objectOf(arguments);
    }

    /** Says that nobody will wait for the answer, or cancel it. */
    Call unattended() {
        unattended = true;
        return this;
    }

    boolean isUnattended() {
        return unattended;
    }

    Session session() {
        return session;
    }

    CompletableFuture<JsonElement> answer() {
        return answer;
    }

    /** The bytes that have moved either way while this call waited. */
    AtomicLong traffic() {
        return traffic;
    }

    /** A shutdown is answered only if it fails, so a ping with the same id follows it. */
    String encode(long id) {
        String request = Json.request(command, arguments, id);
        return command.equals("guest-shutdown") ? request + Json.request("guest-ping", new JsonObject(), id) : request;
    }

    void answerWith(JsonObject reply) {
        if (reply.has("return")) {
            answer.complete(reply.get("return"));
        } else if (reply.get("error") instanceof JsonObject error && error.get("desc") instanceof JsonPrimitive text) {
            answer.completeExceptionally(Failures.ofGuest(text.getAsString()));
        } else {
            answer.completeExceptionally(Failures.malformed());
        }
    }
}
