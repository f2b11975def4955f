package org.backplane.drivers.network.switching;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.drivers.network.Cards.address;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.SavedMachine;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;
import org.backplane.bench.Bench;
import org.backplane.drivers.network.Cards;
import org.backplane.drivers.network.Cards.Card;
import org.backplane.drivers.network.ip.Arp;
import org.backplane.drivers.network.ip.Datagram;
import org.backplane.drivers.network.ip.Envelope;
import org.backplane.drivers.network.ip.Ipv4;
import org.backplane.drivers.network.ip.MalformedException;
import org.backplane.drivers.network.ip.Packet;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DhcpTest {
    private final Cards cards = new Cards();
    private final Bench bench = cards.bench(new SwitchType());

    @AfterEach
    void close() {
        bench.close();
    }

    /** The address that a DHCPDISCOVER is offered, or "none". */
    private String offer(Card card, MacAddress client, String wish) throws MalformedException {
        ByteBuffer request = ByteBuffer.allocate(300)
                .putInt(0, 0x0101_0600)
                .put(28, client.toBytes())
                .position(236)
                .putInt(0x6382_5363)
                .put(new byte[] {53, 1, 1, 50, 4})
                .putInt(Ipv4.parse(wish))
                .put((byte) 255)
                .clear();
        card.take();
        card.send(new Envelope(client, MacAddress.BROADCAST, 0, Ipv4.BROADCAST, Ipv4.UDP, 0)
                .around(new Datagram(68, 67, request).toBytes(0, Ipv4.BROADCAST))
                .getFirst());
        bench.settle();
        List<Frame> answers = card.takeFrames();
        return answers.isEmpty()
                ? "none"
                : Ipv4.toInet(Datagram.parse(Packet.parse(answers.getFirst()))
                                .data()
                                .getInt(16))
                        .getHostAddress();
    }

    private String offer(Card card, int client) throws MalformedException {
        return offer(card, address(client), "0.0.0.0");
    }

    @Test
    void onePortTurnsTheServerOnUntilTheSwitchGoesWithItsLastPort() throws MalformedException {
        Card a = cards.start(bench, "a", "switch,name=lan");
        assertThat(offer(a, 1)).isEqualTo("none");
        cards.start(bench, "b", "switch,name=lan,dhcp=192.168.7.0/24");
        bench.machines().get("b").powerOff();
        assertThat(offer(a, 1)).startsWith("192.168.7.");

        bench.machines().get("a").powerOff();

        assertThat(offer(cards.start(bench, "c", "switch,name=lan"), 1)).isEqualTo("none");
    }

    @Test
    void aCardGetsTheSameAddressInAnyOrderAndUnderNewCode() throws MalformedException {
        Card a = cards.start(bench, "a", "switch,name=one,dhcp");
        Card b = cards.start(bench, "b", "switch,name=two,dhcp");
        List<String> leases = List.of(offer(a, 1), offer(a, 2));
        assertThat(List.of(offer(b, 2), offer(b, 1))).isEqualTo(leases.reversed());

        String collider = offer(a, 1 + 253);
        bench.offer(new SwitchType());
        assertThat(offer(a, 1 + 253)).isEqualTo(collider).isNotIn(leases);
    }

    @Test
    void aWishIsGrantedIfThatAddressIsFree() throws MalformedException {
        Card a = cards.start(bench, "a", "switch,name=lan,dhcp");
        assertThat(offer(a, address(1), "10.0.10.7")).isEqualTo("10.0.10.7");
        int client = 2;
        for (String wish : List.of("10.0.10.7", "10.0.10.0", "10.0.10.254", "10.0.10.255", "10.0.11.8")) {
            assertThat(offer(a, address(client++), wish)).startsWith("10.0.10.").isNotEqualTo(wish);
        }
    }

    @Test
    void whenAllAreTakenOnlyTheLeaseOfACardThatHasLeftIsGivenAway() throws MalformedException {
        Card a = cards.start(bench, "a", "switch,name=lan,dhcp");
        String leaver = offer(cards.start(bench, "b", "switch,name=lan"), 1000);
        Set<String> leases = new HashSet<>(Set.of(leaver));
        for (int client = 1; client < 253; client++) {
            leases.add(offer(a, client));
        }
        assertThat(leases).hasSize(253).doesNotContain("none");
        assertThat(offer(a, 2000)).isEqualTo("none");
        bench.machines().get("b").powerOff();
        assertThat(offer(a, 2000)).isEqualTo(leaver);
    }

    @Test
    void aRestoredMachineBringsItsSwitchAndItsLeaseBack(@TempDir Path folder) throws Exception {
        offer(cards.start(bench, "a", "switch,name=lan,dhcp"), address(1), "10.0.10.7");
        bench.machines().get("a").save(folder.resolve("saved"));
        bench.machines().get("a").powerOff();

        try (SavedMachine saved = bench.machines().open(folder.resolve("saved"))) {
            saved.restore(saved.config()).resume();
        }

        assertThat(offer(cards.of("a"), address(2), "10.0.10.7")).isNotEqualTo("10.0.10.7");
        assertThat(offer(cards.of("a"), 1)).isEqualTo("10.0.10.7");
    }

    @Test
    void theServerAnswersArpAndCountsWhatIsCutOff() throws MalformedException {
        Card a = cards.start(bench, "a", "switch,name=lan,dhcp");
        Frame request = Arp.request(address(1), Ipv4.parse("10.0.10.7"), Ipv4.parse("10.0.10.254"))
                .toFrame();
        a.send(new Frame(Arrays.copyOf(request.bytes(), 20)));
        a.send(request);
        bench.settle();
        assertThat(a.take())
                .containsExactly(Arp.parse(request).answer(Dhcp.CARD).toFrame().bytes());
        assertThat(bench.takeGuestErrors()).singleElement().asString().contains("cut off");
    }

    @Test
    void twoNetworksOnOneSwitchAreRefusedButALonePortMayChangeItsMind() throws MalformedException {
        Card a = cards.start(bench, "a", "switch,name=lan,dhcp");
        assertThatThrownBy(() -> cards.start(bench, "b", "switch,name=lan,dhcp=10.1.1.0"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("lan already serves DHCP for 10.0.10.0/24");
        bench.machines().get("a").replace("card0/0", ConfigNode.parse("switch,name=lan,dhcp=10.1.1.0"));
        assertThat(offer(a, 1)).startsWith("10.1.1.");
    }

    @Test
    void whatIsNoNetworkOf256AddressesIsRefused() {
        for (String text :
                List.of("maybe", "10.0.0.0/16", "10.0.0.1/24", "10.0.0", "300.0.0.0", "224.0.0.0/24", "0.0.0.0")) {
            assertThatThrownBy(() -> SwitchType.DHCP.parse(text))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining(text);
        }
    }
}
