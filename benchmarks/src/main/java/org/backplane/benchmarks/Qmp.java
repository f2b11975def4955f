package org.backplane.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.BufferedReader;
import java.io.Closeable;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.Map;

/** A client of the QEMU Machine Protocol, which passes over events. */
final class Qmp implements Closeable {
    private final Gson gson = new Gson();
    private final SocketChannel channel;
    private final BufferedReader replies;

    private Qmp(SocketChannel channel) {
        this.channel = channel;
        replies = new BufferedReader(Channels.newReader(channel, UTF_8));
    }

    static Qmp connect(Path socket) throws IOException {
        Qmp qmp = new Qmp(SocketChannel.open(UnixDomainSocketAddress.of(socket)));
        qmp.execute("qmp_capabilities");
        return qmp;
    }

    JsonElement execute(String command) throws IOException {
        return execute(command, Map.of());
    }

    JsonElement execute(String command, Map<String, ?> arguments) throws IOException {
        channel.write(UTF_8.encode(gson.toJson(Map.of("execute", command, "arguments", arguments))));
        for (String line = replies.readLine(); line != null; line = replies.readLine()) {
            JsonObject reply = JsonParser.parseString(line).getAsJsonObject();
            if (reply.has("error")) {
                throw new IOException("QEMU refused " + command + ": " + reply.get("error"));
            }
            if (reply.has("return")) {
                return reply.get("return");
            }
        }
        throw new IOException("QEMU ended during " + command);
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }
}
