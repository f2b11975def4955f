package org.backplane.drivers.guestagent;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Link;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;

/** A port on a bench, behind which the test plays the guest's agent. */
final class PlayedAgent implements SerialPort, AutoCloseable {
    final Bench bench;
    private final StringBuilder heard = new StringBuilder();
    private DeviceContext context;
    private Link<SerialConnector> chain;
    private boolean open;
    private JsonObject request;

    PlayedAgent(String driver) {
        DeviceType port = Fixtures.device("port", created -> {
            context = created;
            chain = created.lun(0, SerialConnector.LUN, this);
        });
        bench = Bench.builder()
                .types(port, new AgentDriverType())
                .device(ConfigNode.of("port")
                        .with(ConfigNode.of("0").with("alias", "agent").with(ConfigNode.parse(driver))))
                .start();
    }

    @Override
    public int receive(byte[] data, int offset, int length) {
        heard.append(new String(data, offset, length, ISO_8859_1));
        return length;
    }

    @Override
    public void peerHasRoom() {}

    @Override
    public boolean isOpen() {
        return open;
    }

    void setOpen(boolean open) {
        this.open = open;
        context.criticalSection().run(() -> chain.peer().peerHasRoom());
    }

    boolean hasHeardNothing() {
        bench.settle();
        return heard.isEmpty();
    }

    /** Waits for the next request, and returns its arguments. */
    JsonObject expect(String command) {
        bench.await(() -> heard.indexOf("\n") >= 0);
        String line = heard.substring(0, heard.indexOf("\n"));
        heard.delete(0, line.length() + 1);
        assertThat(line.startsWith("\u00ff")).isEqualTo(command.equals("guest-sync-delimited"));
        request = JsonParser.parseString(line.replace("\u00ff", "")).getAsJsonObject();
        assertThat(request.get("execute").getAsString()).isEqualTo(command);
        return request.getAsJsonObject("arguments");
    }

    void shakeHands() {
        say("\u00ff{\"return\": " + expect("guest-sync-delimited").get("id") + "}\n");
    }

    /** Answers the last request. Apostrophes stand for quotes. */
    void answer(String member) {
        say("{" + member.replace('\'', '"') + ", \"id\": " + request.get("id") + "}\n");
    }

    void serve(String command, String result) {
        expect(command);
        answer("'return': " + result);
    }

    void say(String text) {
        byte[] bytes = text.getBytes(ISO_8859_1);
        int taken = context.criticalSection().call(() -> chain.peer().receive(bytes, 0, bytes.length));
        assertThat(taken).isEqualTo(bytes.length);
    }

    @Override
    public void close() {
        bench.close();
    }
}
