package org.backplane.devices.e1000;

import java.nio.ByteBuffer;
import java.util.HexFormat;
import org.backplane.bench.Bench;
import org.backplane.bench.Card;
import org.backplane.bench.NetworkEnds;
import org.backplane.network.Checksums;
import org.junit.jupiter.api.AfterEach;

/** A card with a wire below it, and a small driver. The numbers are the manual's, and not taken from the card's code. */
abstract class OnTheBench {
    static final String NAME = "e1000-0";
    static final String OWN = "020000123456";
    static final int CTRL = 0x0000;
    static final int STATUS = 0x0008;
    static final int ICR = 0x00c0;
    static final int IMS = 0x00d0;
    static final int RCTL = 0x0100;
    static final int TCTL = 0x0400;
    static final int RX = 0x2800;
    static final int TX = 0x3800;
    static final int LEN = 0x08;
    static final int HEAD = 0x10;
    static final int TAIL = 0x18;
    static final int CTRL_VME = 1 << 30;
    static final int RING_SIZE = 16;
    static final long RX_RING = 0x1_0000;
    static final long TX_RING = 0x2_0000;
    static final int TCP = 6;
    static final int UDP = 17;

    final NetworkEnds ends = new NetworkEnds();
    final NetworkEnds.End wire = ends.wire();
    final Bench bench = Bench.builder()
            .types(ends.wireType())
            .device(new E1000Type(), "mac=" + OWN)
            .chain(NetworkEnds.WIRE)
            .start();
    final Card card = bench.card(NAME).enable();
    private long nextBuffer = 0x10_0000;

    @AfterEach
    void close() {
        bench.close();
    }

    int read(int register) {
        return (int) card.read(0, register, 4);
    }

    void write(int register, long value) {
        card.write(0, register, 4, value & 0xffff_ffffL);
    }

    void setUpRing(int registers, long address) {
        write(registers, address);
        write(registers + LEN, 16 * RING_SIZE);
    }

    void post(int registers, long low, long high) {
        int tail = read(registers + TAIL);
        long address = read(registers) + 16L * tail;
        bench.memory().write(address, 8, low);
        bench.memory().write(address + 8, 8, high);
        write(registers + TAIL, (tail + 1) % RING_SIZE);
    }

    long buffer(byte[] bytes) {
        long address = nextBuffer;
        nextBuffer += bytes.length + 1;
        bench.memory().write(address, bytes, 0, bytes.length);
        return address;
    }

    /** Of a type that the card does not know, with bytes that count up. */
    static byte[] frame(String destination, int length) {
        byte[] bytes = new byte[length];
        for (int index = 0; index < length; index++) {
            bytes[index] = (byte) (index % 251);
        }
        ByteBuffer.wrap(bytes).put(HexFormat.of().parseHex(destination + "020000000001" + "88b5"));
        return bytes;
    }

    static byte[] tagged(byte[] frame, int tag) {
        byte[] bytes = new byte[frame.length + 4];
        ByteBuffer.wrap(bytes).put(frame, 0, 12).putInt(0x8100_0000 | tag).put(frame, 12, frame.length - 12);
        return bytes;
    }

    /** IPv4 with id 7 and neither length nor checksum. TCP has sequence number 1000, and FIN, PSH and ACK. */
    static byte[] ipv4(int protocol, int payload) {
        String ip = "0800" + "450000000007400040%02x0000".formatted(protocol) + "0a00020f0a000202";
        String transport = protocol == TCP ? "04000050000003e8000000015019ffff00000000" : "0400003500000000";
        byte[] headers = HexFormat.of().parseHex(ip + transport);
        byte[] bytes = frame(OWN, 12 + headers.length + payload);
        ByteBuffer.wrap(bytes).put(12, headers);
        return bytes;
    }

    /** Puts the sum of an IPv4 packet's pseudo-header where its checksum will be. */
    static byte[] seeded(byte[] packet, int length) {
        int sum = Checksums.fold((long) Checksums.sum(packet, 26, 8) + packet[23] + length);
        ByteBuffer.wrap(packet).putChar(packet[23] == TCP ? 50 : 40, (char) sum);
        return packet;
    }

    /** Fills in the lengths and checksums of what {@link #ipv4} has made. */
    static byte[] finished(byte[] packet) {
        int length = packet.length - 34;
        ByteBuffer.wrap(packet).putChar(16, (char) (20 + length));
        if (packet[23] == UDP) {
            ByteBuffer.wrap(packet).putChar(38, (char) length);
        }
        Checksums.store(packet, 14, 20, 24);
        Checksums.store(seeded(packet, length), 34, length, packet[23] == TCP ? 50 : 40);
        return packet;
    }
}
