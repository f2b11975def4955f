package org.backplane.drivers.network.nat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.Machine;
import org.backplane.api.network.Forward;
import org.backplane.api.network.Frame;
import org.backplane.api.network.PortForwarding;
import org.backplane.bench.Bench;
import org.backplane.drivers.network.ip.Arp;
import org.backplane.drivers.network.ip.Datagram;
import org.backplane.drivers.network.ip.Envelope;
import org.backplane.drivers.network.ip.Ipv4;
import org.backplane.drivers.network.ip.Packet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RouterTest extends BehindTheNat {
    private static final byte[] ECHO = {8, 0, (byte) 0xf7, (byte) 0xff, 0, 0, 0, 0};

    private void tryBothProtocols(String address) throws Exception {
        Flow flow = new Flow(Routes.GUEST, 4000, Ipv4.parse(address), 80);
        sendTcp(flow, 1, 0, Segment.SYN, 1000);
        nextPacket();
        sendUdp(flow, new byte[1]);
        assertThat(bytesOf(nextPacket().payload()))
                .as("destination unreachable")
                .startsWith(3);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "169.254.169.254",
                "169.254.0.1",
                "127.0.0.1",
                "127.9.9.9",
                "0.0.0.0",
                "0.1.2.3",
                "224.0.0.1",
                "255.255.255.255",
                "10.0.2.3",
                "10.0.2.77"
            })
    void someAddressesAreNeverAskedOfTheHost(String address) throws Exception {
        start("host-loopback");
        tryBothProtocols(address);
        assertThat(asked).isEmpty();
    }

    @Test
    void theGatewayIsTheHostsLoopbackOnlyIfTheUserSaysSo() throws Exception {
        start();
        tryBothProtocols("10.0.2.2");
        tryBothProtocols("192.0.2.1");
        assertThat(asked).containsExactly("tcp 192.0.2.1:80", "udp 192.0.2.1:80");

        bench.machine().replace(CHAIN, ConfigNode.parse("nat,host-loopback"));
        asked.clear();
        tryBothProtocols("10.0.2.2");
        assertThat(asked).containsExactly("tcp 127.0.0.1:80", "udp 127.0.0.1:80");
    }

    @Test
    void itAnswersArpForItsOwnAddressesAlone() throws Exception {
        start();
        send(Arp.request(CARD, Routes.GUEST, Routes.SUBNET.address(9)).toFrame());
        send(Arp.request(CARD, Routes.GUEST, Routes.NAME_SERVER).toFrame());
        assertThat(Arp.parse(nextFrame()))
                .isEqualTo(new Arp(false, Routes.CARD, Routes.NAME_SERVER, CARD, Routes.GUEST));
    }

    @Test
    void aLargeDatagramGoesOutAndComesBackInFragments() throws Exception {
        DatagramSocket server = udpServer();
        start("host-loopback");
        byte[] data = new byte[20_001];
        new Random(1).nextBytes(data);

        sendUdp(new Flow(Routes.GUEST, 4000, Routes.GATEWAY, server.getLocalPort()), data);
        echoOnce(server);

        assertThat(bytesOf(Datagram.parse(nextPacket()).data())).isEqualTo(data);
    }

    @Test
    void queriesGoToTheNextNameServerOnceOneHasFailed() throws Exception {
        DatagramSocket server = udpServer();
        start("dns=192.0.2.1+127.0.0.1:" + server.getLocalPort());
        Flow flow = new Flow(Routes.GUEST, 4000, Routes.NAME_SERVER, 53);
        sendUdp(flow, new byte[] {1});
        assertThat(nextPacket().protocol()).isEqualTo(Ipv4.ICMP);

        sendUdp(flow, new byte[] {2});
        echoOnce(server);

        Packet answer = nextPacket();
        assertThat(answer.source()).isEqualTo(Routes.NAME_SERVER);
        assertThat(Datagram.parse(answer)).isEqualTo(new Datagram(53, 4000, ByteBuffer.wrap(new byte[] {2})));
    }

    @Test
    void theHostsNameServersComeFromItsFileButNeverALinkLocalOne(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(
                folder.resolve("resolv.conf"),
                "#nameserver 192.0.2.9\r\nnameserver 169.254.1.1\r\nnameserver\t192.0.2.1 # x\r\nnameserver x\nnameserver 2001:db8::1");
        assertThat(NameServers.listedIn(file))
                .containsExactly(NameServers.parse("192.0.2.1"), NameServers.parse("[2001:db8::1]:53"));
        assertThat(NameServers.listedIn(folder.resolve("none"))).isEmpty();
    }

    @Test
    void aForwardedUdpPortTakesTheGuestsAnswerBack() throws Exception {
        start("forward=udp:0:7");
        DatagramSocket client = udpServer();
        client.send(new DatagramPacket(
                new byte[] {5}, 1, forwarding().list().getFirst().hostEnd()));
        Datagram request = Datagram.parse(nextPacket());
        assertThat(request.destinationPort()).isEqualTo(7);

        sendUdp(new Flow(Routes.GUEST, 7, Routes.GATEWAY, request.sourcePort()), new byte[] {6});

        DatagramPacket answer = new DatagramPacket(new byte[1], 1);
        client.receive(answer);
        assertThat(answer.getData()).containsExactly(6);
        assertThat(asked).isEmpty();
    }

    @Test
    void aPortThatIsTakenIsAnErrorThatNamesIt() throws Exception {
        int port = tcpServer().getLocalPort();
        assertThatThrownBy(() -> Bench.builder()
                        .containingFailures()
                        .types(new NatType())
                        .device(ends.cardType())
                        .chain("nat,forward=tcp:" + port + ":22")
                        .start())
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("TCP port " + port + " of 127.0.0.1");
        start();
        assertThat(forwarding().add(Forward.parse("tcp:" + port + ":22")).orElseThrow())
                .contains("port " + port);
        assertThat(forwarding().list()).isEmpty();
    }

    @Test
    void aForkGetsAnotherPortAndNewCodeTheSame() throws Exception {
        start("forward=tcp:0:22");
        Forward own = forwarding().list().getFirst();
        bench.reload(CHAIN + "/nat");
        bench.advance(Duration.ofSeconds(1));
        opened.add(new Socket(LOOPBACK, own.hostPort()));
        assertThat(forwarding().list()).containsExactly(own);

        Machine fork = bench.machine().fork("fork");

        assertThat(fork.lookUp(CHAIN, PortForwarding.class)
                        .orElseThrow()
                        .list()
                        .getFirst()
                        .hostPort())
                .isNotIn(0, own.hostPort());
    }

    @Test
    void damagedFramesAreCountedAndDropped() throws Exception {
        start();
        byte[] dhcp = new byte[260];
        ByteBuffer.wrap(dhcp)
                .putInt(0x0101_0600)
                .putInt(236, 0x6382_5363)
                .putInt(240, 0x3501_0132)
                .put(244, (byte) 4);
        Random random = new Random(1);
        for (int turn = 0; turn < 3000; turn++) {
            int protocol = new int[] {Ipv4.TCP, Ipv4.UDP, Ipv4.ICMP}[turn % 3];
            byte[] payload = protocol == Ipv4.UDP
                    ? new Datagram(68, 67, ByteBuffer.wrap(dhcp)).toBytes(Routes.GUEST, Routes.GATEWAY)
                    : new byte[1 + random.nextInt(70)];
            byte[] bytes = new Envelope(CARD, Routes.CARD, Routes.GUEST, Routes.GATEWAY, protocol, 1)
                    .around(payload)
                    .getFirst()
                    .bytes();
            for (int damage = random.nextInt(30); damage > 0; damage--) {
                bytes[Math.max(12, bytes.length - 1 - random.nextInt(60))] = (byte) random.nextInt();
            }
            bytes = Arrays.copyOf(bytes, random.nextInt(4) == 0 ? random.nextInt(16, bytes.length) : bytes.length);
            // An unfinished frame has no checksums to stop it early.
            send(new Frame(bytes, 14, 14, random.nextBoolean() ? 0 : 8));
        }
        send(Routes.NAME_SERVER, Ipv4.ICMP, ECHO);
        while (Packet.parse(nextFrame()).source() != Routes.NAME_SERVER) {
            // All before it have been dealt with when its answer comes.
        }

        assertThat(details().counters()).anySatisfy((name, count) -> {
            assertThat(name).endsWith("malformed frames");
            assertThat(count).isBetween(1000L, 2999L);
        });
    }

    private static void echoOnce(DatagramSocket server) throws IOException {
        DatagramPacket packet = new DatagramPacket(new byte[1 << 16], 1 << 16);
        server.receive(packet);
        server.send(packet);
    }
}
