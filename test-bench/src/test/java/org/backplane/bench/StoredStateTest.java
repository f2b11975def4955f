package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.state.StateTree;
import org.backplane.core.machine.MachineState;
import org.backplane.core.machine.VirtualMachine;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** State that comes from a file or a link, and is wrong. */
class StoredStateTest {
    private final Bench bench = Bench.of(Gadget.type(1));
    private final VirtualMachine machine = (VirtualMachine) bench.machine();
    private final MachineState good = machine.captureState(Occasion.SAVE);

    @AfterEach
    void powerOff() {
        bench.close();
    }

    @Test
    void aValueOfTheWrongTypeOrSizeNamesItsDeviceAndField() {
        assertRefused(withGadgetState(state -> state.with("count", "three")), "gadget0", "count");
        assertRefused(withGadgetState(state -> state.with("count", 1L << 40)), "gadget0", "count");
    }

    @Test
    void stateOfANewerVersionIsRefusedWithBothVersions() {
        assertRefused(withGadgetState(state -> state.with("#version", 7L)), "gadget0", "version 7", "up to 1");
    }

    @Test
    void damagedResourcesNameTheirDevice() {
        for (String resource : List.of("PCI function 0", "queue digits")) {
            assertRefused(
                    withGadget(gadget -> gadget.with(
                            "resources",
                            gadget.get("resources", StateTree.class).with(resource, 5L))),
                    "gadget0");
        }
    }

    @Test
    void aNameThatIsNotOfItsTypeIsRefused() {
        assertRefused(withGadget(gadget -> gadget.with("path", "../gadget0")), "'../gadget0' where gadget should be");
    }

    @Test
    void aConfigurationAndAStateThatDoNotMatchAreRefused() {
        ConfigNode config = good.config();
        assertRefused(new MachineState(config.with(ConfigNode.of("gadget")), good.hardware()), "nothing for gadget");
        assertRefused(
                new MachineState(new ConfigNode(config.name(), config.values(), List.of()), good.hardware()),
                "more devices");
        assertRefused(new MachineState(config.with("memory", "32M"), good.hardware()), "size of memory");
    }

    @Test
    void theClockTheCpusAndTheBalloonAreChecked() {
        assertRefused(with("clock", -1L), "clock");
        assertRefused(with("clock", "noon"), "clock");
        assertRefused(with("cpus", List.of()), "0 CPUs");
        assertRefused(with("cpus", List.of(StateTree.EMPTY.with("registers", List.of(1L)))), "cpu0", "registers");
        assertRefused(with("balloon", StateTree.EMPTY), "balloon");
    }

    private void assertRefused(MachineState state, String... words) {
        if (machine.status() == Machine.Status.RUNNING) {
            machine.pause();
        }
        assertThatThrownBy(() -> machine.load(state, Occasion.SAVE))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll(words);
    }

    private MachineState with(String field, Object value) {
        return new MachineState(good.config(), good.hardware().with(field, value));
    }

    private MachineState withGadget(UnaryOperator<StateTree> change) {
        StateTree devices = good.hardware().get("devices", StateTree.class);
        List<Object> instances = new ArrayList<>((List<?>) devices.get("instances", List.class));
        instances.set(0, change.apply((StateTree) instances.getFirst()));
        return with("devices", devices.with("instances", instances));
    }

    private MachineState withGadgetState(UnaryOperator<StateTree> change) {
        return withGadget(gadget -> gadget.with("state", change.apply(gadget.get("state", StateTree.class))));
    }
}
