package org.backplane.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import java.time.Duration;
import org.backplane.api.device.Registers;
import org.backplane.core.bus.AddressSpace;
import org.backplane.core.bus.Region;
import org.backplane.core.gate.Gate;
import org.backplane.core.gate.LockOrder;
import org.backplane.core.gate.Section;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.III_Result;

/** Callers against closing, failure and replacement. */
public final class GateRaces {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private GateRaces() {}

    static Section newSection() {
        return new Section("raced", new LockOrder(false));
    }

    static Gate openGate(Section section) {
        Gate gate = new Gate(section, _ -> {});
        gate.open();
        return gate;
    }

    /** A call is wholly before the teardown, or does not happen. */
    @JCStressTest
    @Outcome(id = "1, 2, 2", expect = ACCEPTABLE, desc = "admitted, and finished before the teardown")
    @Outcome(id = "0, 0, 0", expect = ACCEPTABLE, desc = "refused")
    @State
    public static class CallAgainstClose {
        private final Gate gate = openGate(newSection());
        private int steps;

        @Actor
        public void call(III_Result result) {
            if (gate.enter()) {
                steps++;
                result.r1 = 1;
                steps++;
                gate.leave();
            }
        }

        @Actor
        public void close(III_Result result) {
            gate.close(PATIENCE, () -> result.r2 = steps);
        }

        @Arbiter
        public void afterwards(III_Result result) {
            result.r3 = steps;
        }
    }

    /** Closing from inside and from outside at once tears down once, with nobody inside. */
    @JCStressTest
    @Outcome(id = "1, 0, 1", expect = ACCEPTABLE, desc = "closed")
    @State
    public static class CloseFromBothSides {
        private final Gate gate = openGate(newSection());
        private int inside;

        @Actor
        public void fromInside(III_Result result) {
            gate.run(() -> {
                inside++;
                fromOutside(result);
                inside--;
            });
        }

        @Actor
        public void fromOutside(III_Result result) {
            gate.close(PATIENCE, () -> {
                result.r1++;
                result.r2 += inside;
            });
        }

        @Arbiter
        public void afterwards(III_Result result) {
            result.r3 = gate.phase() == Gate.Phase.CLOSED ? 1 : 0;
        }
    }

    /** An access during a replacement reaches exactly one version, and what it did is never lost. */
    @JCStressTest
    @Outcome(id = "1, 1, 1", expect = ACCEPTABLE, desc = "the old code answered, and its state moved on")
    @Outcome(id = "2, 0, 1", expect = ACCEPTABLE, desc = "the new code answered")
    @State
    public static class AccessAgainstReplacement {
        private final Section section = newSection();
        private final AddressSpace bus = new AddressSpace();
        private final Version old = new Version(1, openGate(section));
        private final Version successor = new Version(2, openGate(section));

        public AccessAgainstReplacement() {
            bus.add(old.mapping);
        }

        @Actor
        public void guest(III_Result result) {
            result.r1 = (int) bus.read(0, 4);
        }

        @Actor
        public void replace() {
            section.run(() -> {
                successor.reads = old.reads;
                bus.add(successor.mapping);
                old.gate.close(PATIENCE, () -> bus.remove(old.mapping));
            });
        }

        @Arbiter
        public void afterwards(III_Result result) {
            result.r2 = old.reads;
            result.r3 = successor.reads;
        }
    }

    private static final class Version {
        final Gate gate;
        final AddressSpace.Mapping mapping;
        int reads;

        Version(int number, Gate gate) {
            Registers registers = Registers.of(32).readOnly(0, "version", () -> {
                reads++;
                return number;
            });
            this.gate = gate;
            this.mapping = new AddressSpace.Mapping("raced", 0, new Region(gate, registers, 4, _ -> {}), true);
        }
    }
}
