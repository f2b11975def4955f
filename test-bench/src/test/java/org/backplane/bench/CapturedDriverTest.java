package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Capture;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.machine.InstanceReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.pdm.Task;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.api.state.StateTree;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What a driver hears when its machine is captured and built again, which is all that a disk needs for overlays. */
class CapturedDriverTest {
    private static final LunType<Runnable, Runnable> KIND = new LunType<>("plain", Runnable.class, Runnable.class);
    private static final Key<String> LABEL = Key.text("label", "any text").orElse("first");

    private final List<String> heard = new CopyOnWriteArrayList<>();
    private final AtomicInteger layers = new AtomicInteger();
    private Consumer<Capture> alsoAtCapture = _ -> {};
    private final Bench bench = Bench.builder()
            .types(new LayersType(), Fixtures.filter(TypeInfo.of("pass", "A filter"), KIND, context -> {
                context.above(KIND, () -> {});
                context.below(KIND, () -> {});
                return () -> State.NONE;
            }))
            .device(ConfigNode.parse("chain-rule,insert=pass"))
            .device(Fixtures.device("disk", context -> context.lun(0, KIND, () -> {})))
            .chain("layers")
            .start();
    private final Machine machine = bench.machine();

    private final class LayersType implements DriverType {
        @Override
        public TypeInfo info() {
            return TypeInfo.of("layers", "Freezes a layer at each capture").withKeys(LABEL);
        }

        @Override
        public LunType<?, ?> offers() {
            return KIND;
        }

        @Override
        public Driver construct(DriverContext context) {
            return new Layers(context);
        }

        @Override
        public void release(StateTree reference) {
            heard.add("release " + reference.get("layer", Long.class));
        }
    }

    /** Finishes each capture later, in a task. */
    private final class Layers implements Driver {
        private final DriverContext context;
        private final Task freeze;
        private Runnable freezing = () -> {};

        Layers(DriverContext context) {
            this.context = context;
            context.above(KIND, () -> {});
            freeze = context.task("freeze", () -> freezing.run());
            context.arrival().ifPresent(arrival -> {
                heard.add(arrival.occasion() + " from " + arrival.reference().get("layer", Long.class));
                if (arrival.occasion() == Occasion.FORK) {
                    arrival.changeSetting(LABEL, context.machineName());
                }
            });
            context.hostResource("base", AutoCloseable.class, () -> {
                heard.add("open " + context.config().get(LABEL));
                return () -> heard.add("close");
            });
        }

        @Override
        public State state() {
            return State.NONE;
        }

        @Override
        public void capture(Capture capture) {
            Runnable done = context.finishLater();
            freezing = () -> {
                capture.keep(StateTree.EMPTY.with("layer", (long) layers.incrementAndGet()));
                alsoAtCapture.accept(capture);
                done.run();
            };
            freeze.schedule();
        }

        @Override
        public void powerOff() {
            heard.add("power off");
        }
    }

    @AfterEach
    void powerOff() {
        bench.close();
    }

    @Test
    void aForkGetsTheReferenceAndKeepsTheSettingThatItChose() {
        Machine fork = machine.fork("copy");

        assertThat(heard).containsExactly("open first", "FORK from 1", "open copy", "release 1");
        assertThat(drivers(fork).getLast().settings()).containsEntry("label", "copy");
        assertThat(drivers(machine).getLast().settings()).isEmpty();
    }

    @Test
    void aRevertKeepsWhatIsOpenAndReleasesTheAbandonedPresent() {
        machine.snapshots().take("then");
        machine.snapshots().revert("then");
        machine.snapshots().delete("then");

        assertThat(heard).containsExactly("open first", "SNAPSHOT from 1", "release 2", "release 1");
    }

    @Test
    void aDriverWithOtherSettingsIsClosedBeforeTheSnapshotsOneOpens() {
        machine.snapshots().take("then");
        machine.replace("disk0/0", ConfigNode.parse("layers,label=second"));
        heard.clear();

        machine.snapshots().revert("then");

        assertThat(heard).containsExactly("power off", "close", "SNAPSHOT from 1", "open first", "release 2");
    }

    @Test
    void aSnapshotIsReleasedAtItsMachinesEndThoughTheDriverHasGone() {
        machine.snapshots().take("then");
        machine.detach("disk0");
        heard.clear();

        machine.powerOff();

        assertThat(heard).containsExactly("release 1");
    }

    @Test
    void aRefusalNamesTheDriverAndCostsTheMachineNothing() {
        alsoAtCapture = capture -> capture.refuse("no room for a " + capture.occasion());

        assertThatThrownBy(() -> machine.fork("copy"))
                .isInstanceOf(MachineException.class)
                .hasMessage("disk0/0/layers cannot be captured: no room for a FORK");

        assertThat(heard).containsExactly("open first", "release 1");
        assertThat(machine.status()).isEqualTo(Machine.Status.RUNNING);
    }

    @Test
    void filtersKeepTheirNamesAndRulesApplyOnlyToLaterChains() {
        machine.insert("disk0/0", ConfigNode.of("pass"));
        Machine both = machine.fork("both");
        machine.remove("disk0/0", "pass");
        Machine spliced = machine.fork("spliced");

        assertThat(drivers(both)).extracting(InstanceReport::name).containsExactly("pass#2", "pass", "layers");
        assertThat(drivers(spliced)).extracting(InstanceReport::name).containsExactly("pass#2", "layers");
        assertThat(both.config().toString())
                .isEqualTo(spliced.config().toString().replace("spliced", "both"));
        String later = spliced.attach(ConfigNode.of("disk"));
        assertThat(spliced.inspect(later).report().chains().getFirst().drivers())
                .hasSize(1);
    }

    private static List<InstanceReport> drivers(Machine machine) {
        return machine.inspect("disk0").report().chains().getFirst().drivers();
    }
}
