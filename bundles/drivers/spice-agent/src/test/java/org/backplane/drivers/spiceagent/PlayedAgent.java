package org.backplane.drivers.spiceagent;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.display.Clipboard;
import org.backplane.api.display.FileDrop;
import org.backplane.api.pdm.Link;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;

/** A port on a bench, behind which the test plays spice-vdagent. It spells out the numbers of {@code vd_agent.h} itself. */
final class PlayedAgent implements SerialPort, AutoCloseable {
    static final int DATA = 4;
    static final int ANNOUNCE = 6;
    static final int GRAB = 7;
    static final int REQUEST = 8;
    static final int RELEASE = 9;
    static final int START = 10;
    static final int STATUS = 11;
    static final int PIECE = 12;

    /** What Debian's agent announces. */
    static final int LINUX = 0x38de7;

    final Bench bench;
    private final ByteArrayOutputStream heard = new ByteArrayOutputStream();
    private DeviceContext context;
    private Link<SerialConnector> chain;
    private boolean open;
    private long room = Long.MAX_VALUE;

    PlayedAgent(String settings) {
        DeviceType port = Fixtures.device("port", created -> {
            context = created;
            chain = created.lun(0, SerialConnector.LUN, this);
            chain.onChange(() -> Optional.ofNullable(chain.peer()).ifPresent(SerialConnector::peerHasRoom));
        });
        bench = Bench.builder()
                .types(port, new SpiceAgentType())
                .device(ConfigNode.of("port")
                        .with(ConfigNode.of("0").with(ConfigNode.parse("spice-agent," + settings))))
                .start();
    }

    Clipboard clipboard() {
        return bench.machine().offers().of(Clipboard.class).getFirst();
    }

    FileDrop files() {
        return bench.machine().offers().of(FileDrop.class).getFirst();
    }

    void reload() {
        bench.reload("port0/0/spice-agent");
    }

    @Override
    public int receive(byte[] data, int offset, int length) {
        int taken = open ? (int) Math.min(length, room) : 0;
        room -= taken;
        heard.write(data, offset, taken);
        return taken;
    }

    @Override
    public void peerHasRoom() {}

    @Override
    public boolean isOpen() {
        return open;
    }

    void makeRoom(long bytes) {
        room = bytes;
        context.criticalSection().run(() -> chain.peer().peerHasRoom());
        bench.settle();
    }

    PlayedAgent start(int capabilities) {
        open = true;
        makeRoom(Long.MAX_VALUE);
        say(ANNOUNCE, 1, capabilities);
        answerGreeting(capabilities);
        return this;
    }

    void answerGreeting(int capabilities) {
        assertThat(next(ANNOUNCE).getInt()).isOne();
        say(ANNOUNCE, 0, capabilities);
    }

    void stop() {
        open = false;
        heard.reset();
        makeRoom(0);
    }

    boolean hasHeardNothing() {
        bench.settle();
        return heard.size() == 0;
    }

    /** Waits for the next message, and returns its body. */
    ByteBuffer next(int type) {
        bench.await(() -> heard.size() > 0);
        byte[] all = heard.toByteArray();
        ByteBuffer stream = Protocol.wrap(all);
        ByteBuffer message = Protocol.allocate(20 + stream.getInt(24));
        while (message.hasRemaining()) {
            assertThat(stream.getInt()).isOne();
            byte[] chunk = new byte[stream.getInt()];
            assertThat(chunk.length).isBetween(1, 2048);
            stream.get(chunk);
            message.put(chunk);
        }
        heard.reset();
        heard.write(all, stream.position(), stream.remaining());
        assertThat(List.of(message.getInt(0), message.getInt(4))).containsExactly(1, type);
        byte[] body = new byte[message.limit() - 20];
        message.get(20, body);
        return Protocol.wrap(body);
    }

    void expect(int type, int... words) {
        expect(type, new byte[0], words);
    }

    /** The words come before the data. */
    void expect(int type, byte[] data, int... words) {
        assertThat(Arrays.mismatch(next(type).array(), body(data, words)))
                .as("the first difference")
                .isEqualTo(-1);
    }

    void say(int type, int... words) {
        say(type, new byte[0], words);
    }

    void say(int type, byte[] data, int... words) {
        write(chunk(message(type, data, words)));
    }

    void write(byte[] bytes) {
        int taken = context.criticalSection().call(() -> chain.peer().receive(bytes, 0, bytes.length));
        assertThat(taken).isEqualTo(bytes.length);
    }

    static byte[] message(int type, byte[] data, int... words) {
        byte[] body = body(data, words);
        return body(body, 1, type, 0, 0, body.length);
    }

    static byte[] chunk(byte[] bytes) {
        return body(bytes, 1, bytes.length);
    }

    private static byte[] body(byte[] data, int... words) {
        return Protocol.allocate(4 * words.length + data.length)
                .put(Protocol.words(words))
                .put(data)
                .array();
    }

    <T> T resultOf(CompletableFuture<T> call) {
        bench.await(call::isDone);
        return call.join();
    }

    String failureOf(CompletableFuture<?> call) {
        bench.await(call::isDone);
        return call.exceptionNow().getMessage();
    }

    @Override
    public void close() {
        bench.close();
    }
}
