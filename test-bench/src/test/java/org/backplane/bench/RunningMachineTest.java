package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.backplane.api.config.Config;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.device.Registers;
import org.backplane.api.engine.Cpu;
import org.backplane.api.engine.Engine;
import org.backplane.api.engine.SystemBus;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Origin;
import org.backplane.api.machine.ThreadReport;
import org.backplane.api.pdm.Task;
import org.backplane.api.pdm.Timer;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.core.gate.Waiting;
import org.backplane.core.machine.Platform;
import org.backplane.core.pdm.Environment;
import org.backplane.core.types.Offer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The core with its real threads and clock, under CPUs that do what the test says. */
@Timeout(120)
class RunningMachineTest {
    private static final Origin ORIGIN = new Origin("test", "1");
    private static final int PORT = 0x100;

    /** Counts its reads, with a ThreadLocal of the kind that pins a class loader to a long-lived thread. */
    public static final class CountingType implements DeviceType {
        private static final ThreadLocal<CountingType> PINNED = ThreadLocal.withInitial(CountingType::new);

        public static final class Count implements State {
            int reads;
        }

        @Override
        public TypeInfo info() {
            return TypeInfo.of("counting", "Counts");
        }

        @Override
        public Device construct(DeviceContext context) {
            Count count = new Count();
            Task task = context.task("pin", PINNED::get);
            context.thread("idle", () -> new CountDownLatch(1).await());
            context.ports(PORT, 4, Registers.of(32).readOnly(0, "count", () -> {
                PINNED.get();
                task.schedule();
                return ++count.reads;
            }));
            PINNED.get();
            return () -> count;
        }
    }

    /** Loads the type anew, as a new version of its bundle would. */
    private static final class BundleLoader extends URLClassLoader {
        BundleLoader() {
            super(new URL[] {
                CountingType.class.getProtectionDomain().getCodeSource().getLocation()
            });
        }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (!name.startsWith(CountingType.class.getName())) {
                return super.loadClass(name, resolve);
            }
            Class<?> loaded = findLoadedClass(name);
            return loaded != null ? loaded : findClass(name);
        }
    }

    private final Platform platform = new Platform(Environment.REAL);
    private volatile Function<SystemBus, Cpu.Exit> instruction = _ -> Cpu.Exit.STEPPED;

    private final class ScriptedEngine implements Engine {
        @Override
        public TypeInfo info() {
            return TypeInfo.of("scripted", "Runs the test's instruction");
        }

        @Override
        public List<Cpu> createCpus(int count, Config config, SystemBus bus) {
            return List.of(new IdleEngine.IdleCpu() {
                @Override
                public Exit run() {
                    LockSupport.parkNanos(1000);
                    return instruction.apply(bus);
                }
            });
        }
    }

    @BeforeEach
    void offerEngine() {
        platform.offer(Offer.of(new ScriptedEngine(), ORIGIN));
    }

    @AfterEach
    void leavesNoThread() {
        platform.close();
        await().until(() -> Thread.getAllStackTraces().keySet().stream()
                .noneMatch(thread -> thread.getName().startsWith("live/")));
    }

    private Machine start(String settings, String... devices) {
        Machine machine = platform.create(ConfigNode.parse("live,board=none" + settings)
                .with(Stream.of(devices).map(ConfigNode::of).toArray(ConfigNode[]::new)));
        machine.powerOn();
        return machine;
    }

    private Offer offerFreshCode(List<WeakReference<ClassLoader>> loaders) throws Exception {
        ClassLoader loader = new BundleLoader();
        loaders.add(new WeakReference<>(loader));
        Offer offer = Offer.of(
                (DeviceType) loader.loadClass(CountingType.class.getName())
                        .getConstructor()
                        .newInstance(),
                ORIGIN);
        platform.offer(offer);
        assertThat(offer.refusal()).isEmpty();
        return offer;
    }

    @Test
    void aBusyGuestReadsNoWrongValueAcrossReplacementsAndTheOldCodeIsCollected() throws Exception {
        List<WeakReference<ClassLoader>> loaders = new ArrayList<>();
        AtomicInteger reads = new AtomicInteger();
        AtomicInteger wrong = new AtomicInteger();
        instruction = bus -> {
            for (int i = 0; i < 1000; i++) {
                wrong.addAndGet(bus.readPort(PORT, 4) == reads.incrementAndGet() ? 0 : 1);
            }
            return Cpu.Exit.CANCELLED;
        };
        Offer current = offerFreshCode(loaders);
        start("", "counting");
        for (int round = 0; round < 50; round++) {
            int before = reads.get();
            await().pollInterval(Duration.ofMillis(1)).until(() -> reads.get() > before);
            Offer next = offerFreshCode(loaders);
            platform.withdraw(current);
            current = next;
        }
        assertThat(wrong).hasValue(0);
        await().until(() -> {
            System.gc();
            return loaders.stream().filter(loader -> loader.get() != null).count() == 1;
        });
    }

    @Test
    void aTripleFaultResetsTheMachine() {
        AtomicInteger resets = new AtomicInteger();
        platform.offer(Offer.of(
                Gadget.type(context -> new Gadget(context, 1) {
                    @Override
                    public void reset() {
                        resets.incrementAndGet();
                    }
                }),
                ORIGIN));
        instruction = _ -> resets.get() < 3 ? Cpu.Exit.TRIPLE_FAULT : Cpu.Exit.CANCELLED;
        Machine machine = start("", "gadget");
        await().until(() -> resets.get() == 3);
        assertThat(machine.status()).isEqualTo(Machine.Status.RUNNING);
    }

    @Test
    void withNoRebootATripleFaultEndsTheMachineAndFreesItsNameAndMemory() {
        instruction = bus -> bus.hostAddress(0, true) > 0 ? Cpu.Exit.TRIPLE_FAULT : Cpu.Exit.CANCELLED;
        assertThat(start(",no-reboot").ending().toCompletableFuture().join()).isEqualTo(Machine.Ending.GUEST_REBOOTED);
        assertThat(platform.committedBytes()).isZero();
        assertThat(platform.create(ConfigNode.parse("live,board=none")).status())
                .isEqualTo(Machine.Status.CREATED);
        assertThatThrownBy(() -> start("")).hasMessageContaining("exists already");
    }

    @Test
    void anEngineThatThrowsEndsItsMachine() {
        instruction = _ -> {
            throw new IllegalStateException("bad translation");
        };
        assertThat(start("").ending().toCompletableFuture().join()).isEqualTo(Machine.Ending.FAILED);
    }

    @Test
    void aTimerWakesTheSleepingDispatcherAndCanEndTheMachine() {
        platform.offer(Offer.of(
                Fixtures.device(TypeInfo.of("fuse", "Exits").withTraits(Trait.TRUSTED), context -> {
                    Timer timer = context.timer("fuse", () -> context.board().requestExit(7));
                    context.ports(
                            PORT, 1, Registers.of(8).writeOnly(0, "light", _ -> timer.armAfter(Duration.ofMillis(20))));
                    return () -> State.NONE;
                }),
                ORIGIN));
        Machine machine = start("", "fuse");
        await().until(() -> machine.threads().contains(new ThreadReport("core", "events", "waiting")));
        instruction = bus -> {
            instruction = _ -> Cpu.Exit.CANCELLED;
            bus.writePort(PORT, 1, 0);
            return Cpu.Exit.CANCELLED;
        };
        assertThat(machine.ending().toCompletableFuture().join()).isEqualTo(Machine.Ending.GUEST_POWERED_OFF);
        assertThat(machine.exitStatus()).hasValue(7);
    }

    @Test
    void aCallbackThatNeverReturnsIsReportedAndCannotKeepTheMachineOn() {
        CountDownLatch release = new CountDownLatch(1);
        CountDownLatch inside = new CountDownLatch(1);
        Consumer<DeviceContext> hang =
                context -> context.ports(PORT, 1, Registers.of(8).writeOnly(0, "hang", _ -> {
                    inside.countDown();
                    Waiting.forLatch(release, Duration.ofMinutes(1));
                }));
        platform.offer(Offer.of(Fixtures.device("stuck", hang), ORIGIN));
        instruction = bus -> {
            bus.writePort(PORT, 1, 0);
            return Cpu.Exit.CANCELLED;
        };
        Machine machine = start("", "stuck");
        Waiting.forLatch(inside, Duration.ofMinutes(1));
        Offer fixed = Offer.of(Fixtures.device("stuck", hang), ORIGIN);
        platform.offer(fixed);
        assertThat(fixed.refusal().orElseThrow()).contains("stuck0", "thread 'live/cpu0'", "RunningMachineTest");
        machine.powerOff();
        assertThat(machine.status()).isEqualTo(Machine.Status.OFF);
        release.countDown();
    }
}
