package org.backplane.tally;

import java.io.FileInputStream;
import java.time.Duration;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.Registers;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;
import org.backplane.api.state.StateTree;
import org.backplane.tally.TallyType.Flaw;

/** Each read of {@code next} is one more than the last, so a guest notices any that is lost, doubled or reset. */
final class Tally implements Device {
    private static final Duration TICK = Duration.ofMillis(20);

    static class Count implements State {
        int reads;
        int ticks;
    }

    static final class UnloadableCount extends Count {
        @Override
        public int version() {
            return 2;
        }

        @Override
        public StateTree migrate(int version, StateTree stored) {
            throw new IllegalStateException("this version cannot load the state");
        }
    }

    private final Count count;
    private final Timer tick;

    Tally(DeviceContext context, int version, Flaw flaw) {
        count = flaw == Flaw.CANNOT_LOAD_STATE ? new UnloadableCount() : new Count();
        // One of each kind of resource that a replacement could leak.
        tick = context.timer("tick", this::tick);
        context.thread("idle", () -> Thread.sleep(Duration.ofHours(1)));
        context.hostResource("file", FileInputStream.class, () -> new FileInputStream("/dev/null"));
        Registers registers = Registers.of(32)
                .readOnly(0x0, "next", () -> ++count.reads)
                .readOnly(0x4, "version", () -> version)
                .writeOnly(0xc, "trip", _ -> {
                    if (flaw == Flaw.TRIPS) {
                        throw new IllegalStateException("this version trips");
                    }
                });
        context.pci(0x1234, 0x7a11).memoryBar(0, 4096, registers);
        if (flaw == Flaw.CANNOT_CONSTRUCT) {
            throw new IllegalStateException("this version cannot construct");
        }
    }

    @Override
    public State state() {
        return count;
    }

    @Override
    public void reset() {
        tick.armAfter(TICK);
    }

    private void tick() {
        count.ticks++;
        tick.armAfter(TICK);
    }
}
