package org.backplane.bench;

import java.util.function.Function;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.PciFunction;
import org.backplane.api.device.Registers;
import org.backplane.api.pdm.Counter;
import org.backplane.api.pdm.Timer;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.pdm.WorkQueue;
import org.backplane.api.state.State;

/** A PCI card that takes one of every kind of resource. Versions of it differ in what {@link #VERSION} reads. */
class Gadget implements Device {
    static final int VERSION = 0x00;
    static final int COUNT = 0x04;
    static final int PIN = 0x08;
    static final int TICK_EVERY = 0x0c;
    static final int TICKS = 0x10;
    static final int ENQUEUE = 0x14;
    static final int DIGITS = 0x18;
    static final int THROW = 0x1c;

    record Digit(int value) {}

    static class Held implements State {
        int count;
        long period;
        int ticks;
        int digits;
    }

    final Held state = newState();
    final PciFunction pci;

    private final DeviceContext context;
    private final Timer timer;

    Gadget(DeviceContext context, int version) {
        this.context = context;
        timer = context.timer("tick", this::tick);
        pci = context.pci(0x1234, 0x5678);
        InterruptLine pin = pci.interrupt();
        Counter reads = context.counter("reads");
        WorkQueue<Digit> queue =
                context.queue("digits", Digit.class, 4, digit -> state.digits = 10 * state.digits + digit.value());
        context.info("version", () -> "v" + version);
        pci.memoryBar(
                0,
                4096,
                Registers.of(32)
                        .readOnly(VERSION, "version", () -> version)
                        .readOnly(COUNT, "count", () -> {
                            reads.increment();
                            return ++state.count;
                        })
                        .writeOnly(PIN, "pin", level -> pin.set(level != 0))
                        .writeOnly(TICK_EVERY, "period", nanos -> {
                            state.period = nanos;
                            timer.armAt(context.now() + nanos);
                        })
                        .readOnly(TICKS, "ticks", () -> state.ticks)
                        .writeOnly(ENQUEUE, "enqueue", value -> queue.offer(new Digit((int) value)))
                        .readOnly(DIGITS, "digits", () -> state.digits)
                        .writeOnly(THROW, "throw", _ -> {
                            throw new IllegalStateException("told to");
                        }));
    }

    static DeviceType type(int version) {
        return type(context -> new Gadget(context, version));
    }

    static DeviceType type(Function<DeviceContext, Device> constructor, Trait... traits) {
        return Fixtures.device(TypeInfo.of("gadget", "Has everything").withTraits(traits), constructor);
    }

    Held newState() {
        return new Held();
    }

    void tick() {
        state.ticks++;
        timer.armAt(context.now() + state.period);
    }

    @Override
    public State state() {
        return state;
    }
}
