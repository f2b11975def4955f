package org.backplane.drivers.network.nat;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NoRouteToHostException;
import java.net.ServerSocket;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.backplane.api.machine.DeviceDetails;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;
import org.backplane.api.network.PortForwarding;
import org.backplane.bench.Bench;
import org.backplane.bench.NetworkEnds;
import org.backplane.drivers.network.ip.Datagram;
import org.backplane.drivers.network.ip.Envelope;
import org.backplane.drivers.network.ip.Ipv4;
import org.backplane.drivers.network.ip.MalformedException;
import org.backplane.drivers.network.ip.Packet;
import org.backplane.drivers.network.ip.Reassembly;
import org.backplane.network.Checksums;
import org.backplane.network.Offloads;
import org.junit.jupiter.api.AfterEach;

/** A test that plays the guest. Nothing leaves loopback: the connector only notes any other address. */
abstract class BehindTheNat {
    static final String CHAIN = NetworkEnds.CARD + "0/0";
    static final MacAddress CARD = MacAddress.parse("08:00:27:00:00:01");
    static final InetAddress LOOPBACK = Inet4Address.ofLiteral("127.0.0.1");

    final NetworkEnds ends = new NetworkEnds();
    final List<String> asked = new CopyOnWriteArrayList<>();
    final List<AutoCloseable> opened = new ArrayList<>();
    final Deque<Frame> arrived = new ArrayDeque<>();
    Bench bench;

    private final Connector connector = new Connector() {
        @Override
        public SocketChannel connectTcp(InetSocketAddress to) throws IOException {
            return Connector.REAL.connectTcp(check("tcp", to));
        }

        @Override
        public DatagramChannel connectUdp(InetSocketAddress to) throws IOException {
            return Connector.REAL.connectUdp(check("udp", to));
        }
    };
    private final Set<SocketAddress> servers = ConcurrentHashMap.newKeySet();

    private InetSocketAddress check(String protocol, InetSocketAddress to) throws IOException {
        asked.add(protocol + " " + to.getAddress().getHostAddress() + ":" + to.getPort());
        if (!servers.contains(to)) {
            throw new NoRouteToHostException("not a server of this test");
        }
        return to;
    }

    /** The default name server is one that the connector never reaches. */
    void start(String... settings) {
        String keys = Stream.of(settings).map(setting -> "," + setting).collect(Collectors.joining());
        bench = Bench.builder()
                .types(new NatType(connector))
                .device(ends.cardType())
                .chain("nat" + keys + (keys.contains("dns=") ? "" : ",dns=192.0.2.53"))
                .start();
        opened.add(bench);
    }

    @AfterEach
    void closeAll() throws Exception {
        for (AutoCloseable each : opened) {
            each.close();
        }
    }

    ServerSocket tcpServer() throws IOException {
        ServerSocket server = new ServerSocket(0, 50, LOOPBACK);
        servers.add(server.getLocalSocketAddress());
        opened.add(server);
        return server;
    }

    DatagramSocket udpServer() throws IOException {
        DatagramSocket server = new DatagramSocket(0, LOOPBACK);
        server.setSoTimeout(20_000);
        servers.add(server.getLocalSocketAddress());
        opened.add(server);
        return server;
    }

    PortForwarding forwarding() {
        return bench.machine().lookUp(CHAIN, PortForwarding.class).orElseThrow();
    }

    DeviceDetails details() {
        return bench.machine().inspect(NetworkEnds.CARD + "0");
    }

    void send(Frame frame) {
        bench.await(() -> ends.card().send(frame));
    }

    void send(int destination, int protocol, byte[] payload) {
        new Envelope(CARD, Routes.CARD, Routes.GUEST, destination, protocol, 1)
                .around(payload)
                .forEach(this::send);
    }

    void sendUdp(Flow flow, byte[] data) {
        Datagram datagram = new Datagram(flow.guestPort(), flow.remotePort(), ByteBuffer.wrap(data));
        send(flow.remote(), Ipv4.UDP, datagram.toBytes(flow.guest(), flow.remote()));
    }

    void sendTcp(Flow flow, int sequence, int acknowledgement, int flags, int window, byte... data) {
        byte[] bytes = new byte[Segment.HEADER_SIZE + data.length];
        ByteBuffer.wrap(bytes)
                .putChar((char) flow.guestPort())
                .putChar((char) flow.remotePort())
                .putInt(sequence)
                .putInt(acknowledgement)
                .putChar((char) (0x5000 | flags))
                .putChar((char) window)
                .putChar((char) Ipv4.pseudoSum(flow.guest(), flow.remote(), Ipv4.TCP, bytes.length))
                .putChar((char) 0)
                .put(data);
        Checksums.store(bytes, 0, bytes.length, 16);
        send(flow.remote(), Ipv4.TCP, bytes);
    }

    Frame nextFrame() {
        bench.await(() -> {
            ends.card().takeFrames().forEach(frame -> arrived.addAll(Offloads.finish(frame)));
            return !arrived.isEmpty();
        });
        return arrived.remove();
    }

    /** The next whole IP packet, with its checksum verified. */
    Packet nextPacket() throws MalformedException {
        Reassembly reassembly = new Reassembly();
        while (true) {
            Frame frame = nextFrame();
            if (Ipv4.etherTypeOf(frame) == Ipv4.ETHERTYPE) {
                Packet packet = Packet.parse(frame);
                Optional<Packet> whole = packet.isFragment() ? reassembly.add(packet, 0) : Optional.of(packet);
                if (whole.isPresent()) {
                    whole.get().verifyChecksum();
                    return whole.get();
                }
            }
        }
    }

    static byte[] bytesOf(ByteBuffer buffer) {
        byte[] bytes = new byte[buffer.remaining()];
        buffer.duplicate().get(bytes);
        return bytes;
    }
}
