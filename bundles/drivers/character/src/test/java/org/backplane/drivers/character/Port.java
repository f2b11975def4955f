package org.backplane.drivers.character;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.pdm.Link;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;

/** The guest's end of a chain, {@code port0/0}. It offers output again only when it is told that there is room. */
final class Port implements SerialPort {
    private final StringBuilder input = new StringBuilder();
    private Link<SerialConnector> link;
    private CriticalSection section;
    private byte[] output = new byte[0];
    private int sent;
    private int room = Integer.MAX_VALUE;

    Bench start(String... drivers) {
        return Bench.builder()
                .types(new StdioType(), new FileType(), new SocketType(), new TeeType())
                .containingFailures()
                .device(Fixtures.device("port", context -> {
                    section = context.criticalSection();
                    link = context.lun(0, SerialConnector.LUN, this);
                    link.onChange(this::peerHasRoom);
                }))
                .chain(drivers)
                .start();
    }

    /** Text in which a byte that is lost, doubled or moved shows. */
    static String pattern(int length) {
        StringBuilder text = new StringBuilder();
        for (int i = 0; text.length() < length; i++) {
            text.append(i).append((char) (i & 0xff));
        }
        return text.substring(0, length);
    }

    void send(String text) {
        section.run(() -> {
            output = text.getBytes(ISO_8859_1);
            sent = 0;
            peerHasRoom();
        });
    }

    int unsent() {
        return section.call(() -> output.length - sent);
    }

    String input() {
        return section.call(input::toString);
    }

    void setRoom(int count) {
        section.run(() -> {
            room = count;
            link.peer().peerHasRoom();
        });
    }

    @Override
    public int receive(byte[] data, int offset, int length) {
        int taken = Math.min(length, room);
        room -= taken;
        input.append(new String(data, offset, taken, ISO_8859_1));
        return taken;
    }

    @Override
    public void peerHasRoom() {
        SerialConnector peer = link.peer();
        if (peer != null && sent < output.length) {
            sent += peer.receive(output, sent, output.length - sent);
        }
    }
}
