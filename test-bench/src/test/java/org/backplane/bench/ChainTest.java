package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.machine.InstanceReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.state.State;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ChainTest {
    private static final Key<String> TAG = Key.text("tag", "a label").orElse("");

    /** Holds the latest number back, and gives it up when it is removed. */
    private static final class Delay implements Driver {
        static final class Held implements State {
            Integer number;
        }

        private final Held held = new Held();
        private final Link<Numbers> below;

        Delay(DriverContext context) {
            below = context.below(Numbers.LUN, () -> {});
            context.above(Numbers.LUN, number -> {
                powerOff();
                held.number = number;
                return true;
            });
        }

        @Override
        public State state() {
            return held;
        }

        @Override
        public void powerOff() {
            if (held.number != null && below.peer() != null) {
                below.peer().take(held.number);
            }
        }
    }

    private final List<String> arrived = new ArrayList<>();
    private final DriverType delay =
            Fixtures.filter(TypeInfo.of("delay", "Delays").withKeys(TAG), Numbers.LUN, Delay::new);
    private final DriverType sink =
            Fixtures.backEnd(TypeInfo.of("sink", "Notes").withKeys(TAG), Numbers.LUN, context -> {
                context.above(
                        Numbers.LUN, number -> arrived.add(context.config().get(TAG) + Objects.checkIndex(number, 10)));
                return () -> State.NONE;
            });
    private Link<Numbers> lun;
    private int changes;
    private final Bench.Builder builder = Bench.builder()
            .containingFailures()
            .types(delay, sink, Fixtures.backEnd("bytes", SerialConnector.LUN, _ -> {}))
            .types(Fixtures.device("source", context -> {
                lun = context.lun(0, Numbers.LUN, () -> {});
                lun.onChange(() -> changes++);
            }))
            .device(ConfigNode.of("source").with(ConfigNode.parse("0,alias=n0").with(ConfigNode.of("sink"))));
    private final Bench bench = builder.start();
    private final Machine machine = bench.machine();

    @AfterEach
    void close() {
        bench.close();
    }

    private void send(int... numbers) {
        IntStream.of(numbers).forEach(number -> lun.peer().take(number));
    }

    private static List<InstanceReport> drivers(Machine machine, int device) {
        return machine.devices().get(device).chains().getFirst().drivers();
    }

    @Test
    void nothingIsLostDoubledOrReorderedAsFiltersComeAndGo() {
        send(1);
        assertThat(machine.insert("n0", ConfigNode.of("delay"))).isEqualTo("delay");
        send(2, 3);
        assertThat(machine.insert("source0/0", ConfigNode.of("delay"))).isEqualTo("delay#2");
        send(4);
        bench.reload("n0/delay");
        bench.reload("source0");
        machine.remove("n0", "delay");
        send(5);
        machine.remove("n0", "delay#2");
        assertThat(arrived).containsExactly("1", "2", "3", "4", "5");
    }

    @Test
    void aNewBackEndGoesUnderTheFilters() {
        machine.insert("n0", ConfigNode.of("delay"));
        send(1, 2);
        machine.replace("n0", ConfigNode.parse("sink,tag=new"));
        send(3);
        assertThat(arrived).containsExactly("1", "new2");
        assertThat(drivers(machine, 0)).extracting(InstanceReport::name).containsExactly("delay", "sink");
    }

    @Test
    void theDeviceHearsOfEachChangeOfItsNeighbourAndOfNoOther() {
        assertThat(changes).isEqualTo(1);
        machine.insert("n0", ConfigNode.of("delay"));
        machine.remove("n0", "sink");
        assertThat(changes).isEqualTo(2);
        machine.remove("n0", "delay");
        assertThat(changes).isEqualTo(3);
        assertThat(lun.peer()).isNull();
    }

    @Test
    void aRefusalNamesWhatWasNeededAndOfferedAndLeavesTheChain() {
        assertThatThrownBy(() -> machine.replace("n0", ConfigNode.of("bytes")))
                .hasMessage(
                        "source0/0: source0 needs numbers (Numbers) below it, but bytes offers serial (SerialConnector)");
        assertThatThrownBy(() -> machine.insert("n0", ConfigNode.of("sink"))).hasMessageContaining("is a back end");
        assertThatThrownBy(() -> machine.replace("n0", ConfigNode.parse("sink,x=1")))
                .hasMessageContaining("unknown key");
        assertThatThrownBy(() -> machine.remove("n1", "sink")).hasMessage("unknown chain 'n1'; valid: n0, source0/0");
        send(1);
        assertThat(arrived).containsExactly("1");
        assertThat(changes).isEqualTo(1);
    }

    @Test
    void aDriverThatThrowsFailsAloneAndItsNeighbourHearsOfIt() {
        assertThat(lun.peer().take(10)).isFalse();
        bench.settle();
        assertThat(lun.peer()).isNull();
        assertThat(changes).isEqualTo(2);
        assertThat(machine.devices().getFirst().status()).isEqualTo("ready");
        assertThat(drivers(machine, 0).getFirst().failure().orElseThrow()).contains("IndexOutOfBoundsException");
        bench.reload("n0/sink");
        send(1);
        assertThat(arrived).containsExactly("1");
    }

    @Test
    void anInterfaceThatWasLookedUpFollowsItsDriverUntilThatGoes() {
        machine.insert("n0", ConfigNode.of("delay"));
        Numbers top = machine.lookUp("n0", Numbers.class).orElseThrow();
        Numbers bottom = machine.lookUp("source0/0/sink", Numbers.class).orElseThrow();
        bench.reload("n0/sink");
        top.take(1);
        bottom.take(2);
        assertThat(arrived).containsExactly("2");
        assertThat(machine.lookUp("source0", Numbers.class)).isEmpty();
        machine.remove("n0", "sink");
        assertThat(bottom.take(3)).isFalse();
    }

    @Test
    void aDeviceAndItsDriverCanChangeTheirKindOfChainTogetherButNotAlone() {
        LunType<Numbers, Numbers.Source> kind = new LunType<>("numbers-2", Numbers.class, Numbers.Source.class);
        Object source = Fixtures.device("source", context -> lun = context.lun(0, kind, () -> {}));
        Object newSink = Fixtures.backEnd("sink", kind, context -> context.above(kind, n -> arrived.add("new" + n)));
        assertThat(bench.offer(newSink).orElseThrow()).contains("source0 needs numbers (Numbers)");
        bench.withdraw(newSink);
        assertThat(bench.offer(source, newSink)).isEmpty();
        send(1);
        bench.withdraw(source, newSink);
        send(2);
        assertThat(arrived).containsExactly("new1", "2");
    }

    @Test
    void oneBrokenTypeKeepsItsWholeBundleOut() {
        Object newSink = Fixtures.backEnd("sink", Numbers.LUN, context -> context.above(Numbers.LUN, _ -> false));
        Object broken = Fixtures.device("source", _ -> {});
        assertThat(bench.offer(newSink, broken).orElseThrow()).contains("source0/0: the new code has no such LUN");
        send(1);
        assertThat(arrived).containsExactly("1");
    }

    @Test
    void aRulePutsItsFilterIntoEveryMatchingChainPresentOrFuture() {
        try (Bench ruled = builder.device(ConfigNode.parse("chain-rule,chains=n*,insert=delay,tag=of {chain}"))
                .start()) {
            Machine other = ruled.machine();
            other.attach(ConfigNode.of("source").with(ConfigNode.parse("0,alias=n1")));
            other.attach(ConfigNode.of("source"));
            assertThat(drivers(other, 0)).extracting(InstanceReport::name).containsExactly("delay", "sink");
            assertThat(drivers(other, 3).getFirst().settings()).containsEntry("tag", "of n1");
            assertThat(drivers(other, 4)).isEmpty();
            assertThat(other.config().children().getFirst())
                    .isEqualTo(machine.config().children().getFirst());
        }
    }

    @Test
    void withoutItsBundleAFilterLeavesAndABackEndPausesTheMachineUntilItIsBack() {
        machine.insert("n0", ConfigNode.of("delay"));
        send(1);
        bench.withdraw(delay);
        assertThat(arrived).containsExactly("1");
        bench.withdraw(sink);
        assertThat(drivers(machine, 0)).extracting(InstanceReport::status).containsExactly("missing");
        assertThatThrownBy(machine::resume).hasMessageContaining("source0/0/sink needs the driver type 'sink'");
        bench.offer(sink);
        assertThat(machine.status()).isEqualTo(Machine.Status.RUNNING);
    }
}
