package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.device.Registers;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;
import org.junit.jupiter.api.Test;

/** The contract passes a sound device, and catches each kind of fault that it is there for. */
class DeviceContractTest {
    static final class Latch implements State {
        long value;

        @SurvivesReset
        long writes;
    }

    /** Keeps the square of its register apart from its state, and works it out again where it is told to. */
    private static final class Squarer implements Device {
        private final Latch latch = new Latch();
        private final Set<String> recomputesAt;
        private long square;

        Squarer(DeviceContext context, Set<String> recomputesAt) {
            this.recomputesAt = recomputesAt;
            context.mmio(
                    0xfed0_0000L,
                    16,
                    Registers.of(32)
                            .readWrite(0, "value", () -> latch.value, this::write)
                            .readOnly(4, "square", () -> square)
                            .readOnly(8, "writes", () -> latch.writes));
        }

        private void write(long value) {
            latch.value = value;
            latch.writes++;
            square = value * value + 1;
        }

        @Override
        public State state() {
            return latch;
        }

        @Override
        public void reset() {
            recompute("reset");
        }

        @Override
        public void restored() {
            recompute("restored");
        }

        private void recompute(String occasion) {
            if (recomputesAt.contains(occasion)) {
                square = latch.value * latch.value + 1;
            }
        }
    }

    private static DeviceContract contract(Function<DeviceContext, Device> constructor) {
        return DeviceContract.of(Fixtures.device(TypeInfo.of("squarer", "A fixture"), constructor));
    }

    private static Device sound(DeviceContext context) {
        return new Squarer(context, Set.of("reset", "restored"));
    }

    @Test
    void anIndexThatStoredStateCanPutOutOfRangeIsCaughtUnlessItIsValidated() {
        class Cursor implements State {
            int index;
        }
        class ValidatedCursor extends Cursor {
            @Override
            public void validate() {
                State.requireRange("index", index, 0, 3);
            }
        }
        Function<Cursor, Function<DeviceContext, Device>> table = cursor -> context -> {
            context.mmio(0xfed0_0000L, 4, Registers.of(32).readOnly(0, "entry", () -> "wxyz".charAt(cursor.index)));
            return () -> cursor;
        };

        assertThatThrownBy(contract(context -> table.apply(new Cursor()).apply(context))::checkDamagedState)
                .hasMessageContainingAll("state/index", "fails later");
        contract(context -> table.apply(new ValidatedCursor()).apply(context)).checkDamagedState();
    }

    @Test
    void aSoundDevicePasses() {
        assertThatCode(contract(DeviceContractTest::sound)::check).doesNotThrowAnyException();
    }

    @Test
    void whatALoadForgetsIsFound() {
        assertThatThrownBy(contract(context -> new Squarer(context, Set.of("reset")))::checkSavedState)
                .hasMessageContaining("squarer differs once its state is saved and loaded")
                .hasMessageContaining("0xfed00000");
    }

    @Test
    void whatAResetForgetsIsFound() {
        assertThatThrownBy(contract(context -> new Squarer(context, Set.of("restored")))::checkReset)
                .hasMessageContaining("squarer differs once it is used and reset");
    }

    @Test
    void anInstanceThatItsTypeKeepsIsFound() {
        List<Device> kept = new ArrayList<>();
        DeviceContract contract = contract(context -> {
            kept.add(sound(context));
            return kept.getLast();
        });
        assertThatThrownBy(contract::checkTeardown).hasMessageContaining("still referred to");
    }

    @Test
    void aThreadOfItsOwnIsFound() {
        CompletableFuture<Void> end = new CompletableFuture<>();
        try {
            DeviceContract contract = contract(context -> {
                Thread.ofPlatform().start(end::join);
                return sound(context);
            });
            assertThatThrownBy(contract::checkTeardown).hasMessageContaining("a thread outlives it");
        } finally {
            end.complete(null);
        }
    }

    @Test
    void anExceptionIsShownWithTheAccessThatCausedIt() {
        int[] table = new int[16];
        DeviceType careless = Fixtures.device(
                "careless",
                context ->
                        context.ports(0x10, 1, Registers.of(8).writeOnly(0, "index", value -> table[(int) value]++)));
        assertThatThrownBy(() -> DeviceContract.of(careless))
                .hasMessageContaining("write")
                .hasMessageContaining("ArrayIndexOutOfBounds");
    }
}
