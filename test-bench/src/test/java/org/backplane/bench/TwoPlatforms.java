package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import org.backplane.api.config.Config;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceRam;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.device.Registers;
import org.backplane.api.driver.Capture;
import org.backplane.api.driver.Driver;
import org.backplane.api.engine.Cpu;
import org.backplane.api.engine.Engine;
import org.backplane.api.engine.SystemBus;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Migration;
import org.backplane.api.machine.Origin;
import org.backplane.api.machine.Receiver;
import org.backplane.api.machine.Reception;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.core.machine.Platform;
import org.backplane.core.pdm.Environment;
import org.backplane.core.types.Offer;

/**
 * A source and a target, and a guest that notices if it ever runs twice or loses anything. Each of its steps checks its
 * device's state and a page against a count that both platforms share. Every other page is in the device's own RAM.
 * Its driver holds a lock, as a disk's would.
 */
public final class TwoPlatforms implements AutoCloseable {
    public static final String SECRET = "open sesame";
    public static final String NAME = "guest";
    static final Origin ORIGIN = new Origin("test", "1");

    private static final int PORT = 0x100;
    private static final Key<Long> PAGES = Key.number("pages", "how many it writes to, in turn", 1, 4096);

    static final class Steps implements State {
        long taken;
    }

    public final Platform source = new Platform(Environment.REAL);
    public final Platform target = new Platform(Environment.REAL);
    public final Receiver receiver;

    volatile boolean targetCanLock = true;

    private final AtomicLong steps = new AtomicLong();
    private final AtomicInteger captures = new AtomicInteger();
    private final AtomicReference<Driver> lockHolder = new AtomicReference<>();
    private final List<String> violations = new CopyOnWriteArrayList<>();
    private volatile IntConsumer onCapture = _ -> {};

    public TwoPlatforms() {
        for (Platform platform : List.of(source, target)) {
            platform.offer(
                    Offer.of(new SteppingEngine(), ORIGIN),
                    Offer.of(Fixtures.device(TypeInfo.of("worker", "Steps").withKeys(PAGES), this::worker), ORIGIN),
                    Offer.of(
                            Fixtures.backEnd(TypeInfo.of("lock", "Locks"), Numbers.LUN, context -> {
                                context.above(Numbers.LUN, _ -> true);
                                return new Lock(platform);
                            }),
                            ORIGIN));
        }
        receiver = target.receive(Reception.at(anyPort(), SECRET));
    }

    static InetSocketAddress anyPort() {
        return new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    }

    static void until(Callable<Boolean> condition) {
        await().pollInterval(Duration.ofMillis(2)).atMost(Duration.ofMinutes(1)).until(condition);
    }

    /** Starts the guest on the source, and lets it write to all of its pages. */
    public Machine start(int pages) {
        ConfigNode chain = ConfigNode.of("0").with(ConfigNode.of("lock"));
        Machine machine = source.create(ConfigNode.parse(NAME + ",board=none,memory=32M")
                .with(ConfigNode.parse("worker,pages=" + pages).with(chain)));
        machine.powerOn();
        until(() -> steps.get() > pages);
        return machine;
    }

    /** From now on each capture is reported, by its number from 1. */
    void armCaptures(IntConsumer listener) {
        captures.set(0);
        onCapture = listener;
    }

    public Migration direct() {
        return Migration.to(receiver.address(), SECRET);
    }

    /** Waits until the guest goes on at one platform, and the other has nothing left of it. */
    public void assertRunsOnlyOn(Platform platform) {
        Platform other = platform.equals(source) ? target : source;
        until(() -> other.list().isEmpty());
        Machine machine = platform.list().getFirst();
        until(() -> machine.status() == Machine.Status.RUNNING);
        long pages = machine.config().children().stream()
                .filter(device -> device.name().equals("worker"))
                .mapToLong(worker -> Long.parseLong(worker.values().get(PAGES.name())))
                .sum();
        long allChecked = steps.get() + pages;
        until(() -> steps.get() > allChecked);
        assertThat(violations).isEmpty();
    }

    /** Makes the guest's next steps expect what a reset leaves. */
    void reset(Machine machine) {
        machine.pause();
        machine.reset();
        steps.set(0);
        machine.resume();
    }

    @Override
    public void close() {
        source.close();
        target.close();
        assertThat(violations).isEmpty();
    }

    private Device worker(DeviceContext context) {
        Steps state = new Steps();
        long pages = context.config().get(PAGES);
        context.lun(0, Numbers.LUN, () -> {});
        DeviceRam onCard = context.pci(0x1234, 1).ramBar(0, 16 << 20);
        context.ports(PORT, 4, Registers.of(32).writeOnly(0, "step", _ -> {
            long address = state.taken % pages * SystemBus.PAGE_SIZE;
            GuestMemory memory = state.taken % pages % 2 == 0 ? context.memory() : onCard;
            check(state.taken == steps.getAndIncrement(), "the guest has run twice");
            check(memory.read(address, 8) == Math.max(0, state.taken + 1 - pages), "a page is stale");
            check(lockHolder.get() != null, "the guest runs without its lock");
            memory.write(address, 8, ++state.taken);
        }));
        return () -> state;
    }

    private void check(boolean holds, String violation) {
        if (!holds && violations.isEmpty()) {
            violations.add(violation);
        }
    }

    private final class Lock implements Driver {
        private final Platform platform;

        Lock(Platform platform) {
            this.platform = platform;
        }

        @Override
        public State state() {
            return State.NONE;
        }

        @Override
        public void resume() {
            if (platform.equals(target) && !targetCanLock) {
                throw new IllegalStateException("the image is locked");
            }
            check(lockHolder.compareAndSet(null, this) || equals(lockHolder.get()), "both sides hold the lock");
        }

        @Override
        public void capture(Capture capture) {
            powerOff();
            onCapture.accept(captures.incrementAndGet());
        }

        @Override
        public void powerOff() {
            lockHolder.compareAndSet(this, null);
        }
    }

    private static final class SteppingEngine implements Engine {
        @Override
        public TypeInfo info() {
            return TypeInfo.of("stepping", "Makes the worker step");
        }

        @Override
        public List<Cpu> createCpus(int count, Config config, SystemBus bus) {
            return List.of(new IdleEngine.IdleCpu() {
                @Override
                public Exit run() {
                    for (int step = 0; step < 8; step++) {
                        bus.writePort(PORT, 4, 0);
                    }
                    LockSupport.parkNanos(100_000);
                    return Exit.STEPPED;
                }
            });
        }
    }
}
