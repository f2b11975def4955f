package org.backplane.drivers.network.tap;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.drivers.network.Cards.address;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine;
import org.backplane.api.network.Frame;
import org.backplane.bench.Bench;
import org.backplane.drivers.network.Cards;
import org.backplane.drivers.network.Cards.Card;
import org.backplane.drivers.network.ip.Arp;
import org.backplane.drivers.network.ip.Ipv4;

/** The process that {@link TapTest} starts. It fails by throwing. */
final class InANamespace {
    private static final Frame WHO_HAS = Arp.request(address(1), Ipv4.parse("10.9.0.2"), Ipv4.parse("10.9.0.1"))
            .toFrame();

    private final Cards cards = new Cards();
    private final Bench bench = cards.bench(new TapType());

    public static void main(String[] arguments) throws Exception {
        assertThat(Files.readString(Path.of("/proc/net/route")).lines())
                .as("the routes of a namespace that is to be new")
                .hasSizeLessThan(2);
        InANamespace test = new InANamespace();
        try (var _ = test.bench) {
            if (arguments[0].equals("life")) {
                test.life();
            } else {
                test.assertRefused("tap0", "no permission to make tap0; as root, run 'ip tuntap add tap0 mode tap");
            }
        }
    }

    private void life() throws Exception {
        assertRefused("lo", "lo is not a TAP");
        Card card = cards.start(bench, "a", "tap,name=tap0");
        Machine machine = bench.machines().get("a");
        assertRefused("tap0", "tap0 is in use");
        assertThat(card.send(WHO_HAS)).as("while the interface is down").isTrue();
        shell("ip address add 10.9.0.1/24 dev tap0 && ip link set tap0 up");

        card.setRoom(0);
        IntStream.range(0, 200).forEach(_ -> card.send(WHO_HAS));
        assertThat(bench.offer(new TapType())).isEmpty();
        card.setRoom(Integer.MAX_VALUE);
        awaitAnswers(card, 200);

        machine.snapshots().take("then");
        machine.snapshots().revert("then");
        cards.of("a").send(WHO_HAS);
        awaitAnswers(cards.of("a"), 1);

        Machine fork = machine.fork("f");
        bench.await(() -> String.valueOf(fork.inspect("card0").info()).contains("in use"));
        shell("ip link delete tap0");
        bench.await(() -> !cards.of("a").seesLink());
        machine.powerOff();
        shell("ip tuntap add spare mode tap && ip link set spare name tap0");
        bench.await(cards.of("f")::seesLink);

        fork.powerOff();
        shell("ip tuntap del tap0 mode tap");
    }

    private void awaitAnswers(Card card, int count) {
        List<Frame> answers = new ArrayList<>();
        bench.await(() -> {
            card.takeFrames().stream()
                    .filter(frame -> frame.destination().equals(address(1)))
                    .forEach(answers::add);
            return answers.size() >= count;
        });
        assertThat(answers).hasSize(count).allMatch(frame -> Ipv4.etherTypeOf(frame) == Arp.ETHERTYPE);
    }

    private void assertRefused(String name, String message) {
        assertThatThrownBy(() -> cards.start(bench, "refused-" + name, "tap,name=" + name))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(message);
    }

    private static void shell(String line) throws Exception {
        assertThat(new ProcessBuilder("sh", "-c", "PATH=$PATH:/usr/sbin:/sbin; " + line)
                        .inheritIO()
                        .start()
                        .waitFor())
                .as(line)
                .isZero();
    }
}
