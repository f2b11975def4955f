package org.backplane.bench;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.backplane.api.board.Board;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.PciBus;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Sizes;
import org.backplane.api.device.DeviceType;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.driver.DriverType;
import org.backplane.api.engine.SystemBus;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.api.machine.Origin;
import org.backplane.api.memory.MemoryManager;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.state.StateTree;
import org.backplane.core.gate.Threads;
import org.backplane.core.gate.Waiting;
import org.backplane.core.machine.MachineImage;
import org.backplane.core.machine.Platform;
import org.backplane.core.machine.VirtualMachine;
import org.backplane.core.time.Dispatcher;
import org.backplane.core.types.Offer;

/**
 * A machine whose CPU is the test:
 *
 * {@snippet :
 * try (Bench bench = Bench.of(new EduType())) {
 *     Card card = bench.card("edu0").enable();
 *     card.write(0, 0x08, 4, 5);
 *     bench.advance(Duration.ofMillis(1));
 *     assertThat(card.read(0, 0x08, 4)).isEqualTo(120);
 * }
 * }
 *
 * Timers, tasks and queues run on the test's thread, before each method here returns, so a test is deterministic. Only
 * an instance's own threads run by themselves; {@link #await} waits for them. An exception in a device or a driver
 * comes out as an {@link AssertionError}, unless the builder says {@link Builder#containingFailures}.
 */
public final class Bench implements AutoCloseable {
    /** A message that has reached the local APICs, from MSI, MSI-X or an I/O APIC. */
    public record Message(long address, int data) {}

    /** A fixed range of ports or addresses that a device answers. */
    public record Range(boolean ports, long first, long size) {}

    private static final Origin ORIGIN = new Origin("bench", "0");
    private static final Duration AWAIT_LIMIT = Duration.ofSeconds(20);
    private static final int MAX_JOBS = 1_000_000;
    private static final Pattern RANGE = Pattern.compile("(ports|mmio) 0x(\\p{XDigit}+)-0x(\\p{XDigit}+)");

    private final SteppedEnvironment environment;
    private final Platform platform;
    private final IdleEngine engine = new IdleEngine();
    private final Probe probe = new Probe();
    private final IdentityHashMap<Object, Offer> offers = new IdentityHashMap<>();
    private final Map<String, Card> cards = new HashMap<>();
    private final Card.Windows windows = new Card.Windows();
    private final VirtualMachine machine;
    private final Dispatcher dispatcher;

    private Bench(Builder builder) {
        environment = new SteppedEnvironment(builder.containFailures);
        platform = new Platform(environment);
        try {
            platform.offer(Offer.of(engine, ORIGIN));
            platform.offer(builder.types.stream().map(this::offerOf).toArray(Offer[]::new));
            ConfigNode config = builder.root;
            for (DeviceType fixture : List.of(Fixtures.chip("bench-roles", builder.roles), probe.type(config.name()))) {
                platform.offer(offerOf(fixture));
                config = config.with(ConfigNode.of(fixture.info().name()));
            }
            machine = platform.create(config);
            dispatcher = machine.chassis().dispatcher;
            machine.powerOn();
            settle();
        } catch (RuntimeException | Error e) {
            platform.close();
            throw e;
        }
    }

    /** A running machine with one device, whose settings are words of the form {@code KEY=VALUE}. */
    public static Bench of(DeviceType type, String... settings) {
        return builder().device(type, settings).start();
    }

    public static Builder builder() {
        return new Builder();
    }

    /** For resets, pauses, hot plug, live chains and reports. Call {@link #settle} after a change. */
    public Machine machine() {
        return machine;
    }

    /** The bench's platform, for further machines and for restoring saved ones. The bench does not play their CPUs. */
    public Machines machines() {
        return platform;
    }

    /** Guest RAM, 16 MiB unless the builder says otherwise. */
    public GuestMemory memory() {
        return machine.memory();
    }

    /** For balloons, and for counts of pages. */
    public MemoryManager memoryManager() {
        return platform.memoryManager();
    }

    public int readPort(int port, int size) {
        int value = engine.bus().readPort(port, size);
        settle();
        return value;
    }

    public void writePort(int port, int size, int value) {
        engine.bus().writePort(port, size, value);
        settle();
    }

    public long readMmio(long address, int size) {
        long value = engine.bus().readMmio(address, size);
        settle();
        return value;
    }

    public void writeMmio(long address, int size, long value) {
        engine.bus().writeMmio(address, size, value);
        settle();
    }

    /** Reads within one page as a CPU does: straight from RAM, ROM or a device's RAM, and else from a device. */
    public long load(long address, int size) {
        long host = bus().hostAddress(address & -SystemBus.PAGE_SIZE, false);
        if (host == SystemBus.NOT_RAM) {
            return readMmio(address, size);
        }
        byte[] bytes = new byte[Long.BYTES];
        if (host != SystemBus.ZERO_PAGE) {
            MemorySegment.ofArray(bytes).copyFrom(inPage(host, address, size));
        }
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getLong();
    }

    /** Writes within one page as a CPU does. */
    public void store(long address, int size, long value) {
        long host = bus().hostAddress(address & -SystemBus.PAGE_SIZE, true);
        if (host == SystemBus.NOT_RAM) {
            writeMmio(address, size, value);
        } else {
            ByteBuffer bytes = ByteBuffer.allocate(Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
            inPage(host, address, size)
                    .copyFrom(MemorySegment.ofBuffer(bytes.putLong(0, value).limit(size)));
        }
    }

    /** The machine exactly as an engine sees it. Nothing settles after a call. */
    public SystemBus bus() {
        return engine.bus();
    }

    /** The first PCI function of a device. */
    public Card card(String device) {
        String address = resources(device).stream()
                .filter(resource -> resource.startsWith("pci "))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(device + " is not on the PCI bus"));
        return cards.computeIfAbsent(address, _ -> new Card(this, probe, windows, address));
    }

    /** Bus 0, as a host bridge sees it. Nothing settles after a call. */
    public PciBus pciBus() {
        return probe.board().pciBus();
    }

    /** The fixed ranges of a device, which do not include its BARs. */
    public List<Range> ranges(String device) {
        return resources(device).stream()
                .map(RANGE::matcher)
                .filter(Matcher::matches)
                .map(range -> {
                    long first = Long.parseLong(range.group(2), 16);
                    return new Range(
                            range.group(1).equals("ports"), first, Long.parseLong(range.group(3), 16) - first + 1);
                })
                .toList();
    }

    /** Whether a system interrupt, 0 to 23, is raised. */
    public boolean isRaised(int input) {
        return probe.isRaised(input);
    }

    /** How often a system interrupt has risen. */
    public int edges(int input) {
        return probe.edges(input);
    }

    /** The messages since the last call. */
    public List<Message> takeMessages() {
        return probe.takeMessages();
    }

    /** The guest's mistakes that were reported since the last call. */
    public List<String> takeGuestErrors() {
        return environment.takeMistakes();
    }

    /** Calls whichever chips provide a role. Nothing settles after a call. */
    public <T> T role(Class<T> role) {
        return probe.board().connect(role);
    }

    /** Drives the bench's own wire to a system interrupt. */
    public void setInterrupt(int input, boolean raised) {
        probe.wire(input).set(raised);
        settle();
    }

    public BenchCpu cpu(int index) {
        return engine.cpu(index);
    }

    /** Makes the accesses from now on those of another CPU than the first. */
    public void actAsCpu(int index) {
        environment.actAs(index);
    }

    /** The virtual clock, in nanoseconds. */
    public long now() {
        return engine.bus().now();
    }

    /** Steps the clock, stopping at each timer's deadline to fire it. The clock of a paused machine does not move. */
    public void advance(Duration time) {
        settle();
        long left = time.toNanos();
        while (left > 0 && machine.status() == Machine.Status.RUNNING) {
            long step = Math.min(left, Math.max(1, dispatcher.nextDeadline() - now()));
            environment.advance(step);
            left -= step;
            settle();
        }
    }

    /** Runs the tasks, queued items, due timers and requests of the guest, until there are none. */
    public void settle() {
        do {
            platform.list().forEach(each -> runJobs((VirtualMachine) each));
        } while (environment.runDeferred());
        environment.throwFailure();
    }

    /** Settles again and again until an instance's threads have made a condition true. The clock stands still. */
    public void await(BooleanSupplier condition) {
        long start = System.nanoTime();
        for (settle(); !condition.getAsBoolean(); settle()) {
            if (System.nanoTime() - start > AWAIT_LIMIT.toNanos()) {
                throw new AssertionError("the condition did not come true in " + AWAIT_LIMIT.toSeconds() + " s");
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
        }
    }

    /**
     * All that a successor would inherit from a device, or from a driver at {@code CHAIN/DRIVER}: the field {@code state}
     * holds the declared state, and {@code resources} the timers, lines, queues and configuration space.
     */
    public StateTree snapshot(String instance) {
        return machine.stateOf(instance);
    }

    /** Saves a device or a driver, and loads it into a new instance of its type, which takes its place. */
    public void reload(String instance) {
        machine.reload(instance);
        settle();
    }

    /** Captures all devices and drivers, and builds them again from that, as a migration does. */
    public void rebuild() {
        boolean running = machine.status() == Machine.Status.RUNNING;
        if (running) {
            machine.pause();
        }
        machine.load(machine.captureState(Occasion.MIGRATION), Occasion.MIGRATION);
        if (running) {
            machine.resume();
        }
        settle();
    }

    /**
     * Builds a second machine from this one's state and RAM, as that occasion does, and leaves it paused. The bench runs
     * its tasks and switches it off in the end, but does not play its CPU. Neither does it that of a fork.
     */
    public Machine copy(String name, Occasion occasion) {
        try (MachineImage image = machine.capture(occasion)) {
            VirtualMachine copy =
                    platform.prepare(new ConfigNode(name, image.state().config().values(), List.of()));
            copy.chassis().ram.adopt(image.memory());
            copy.load(image.state(), occasion);
            return copy;
        }
    }

    /**
     * Offers {@link DeviceType}s and {@link DriverType}s, as one bundle would. New versions of types take over their
     * instances, all or none.
     *
     * @return why they could not, if so
     */
    public Optional<String> offer(Object... types) {
        Offer[] made = Stream.of(types).map(this::offerOf).toArray(Offer[]::new);
        platform.offer(made);
        settle();
        return Stream.of(made).flatMap(offer -> offer.refusal().stream()).findFirst();
    }

    /** Takes types away, as if their bundle were uninstalled. */
    public void withdraw(Object... types) {
        platform.withdraw(Stream.of(types)
                .map(type -> Objects.requireNonNull(offers.remove(type), "that type was not offered"))
                .toArray(Offer[]::new));
        settle();
    }

    /**
     * Powers the machine and its copies off.
     *
     * @throws AssertionError if an instance failed, or a thread, a timer or memory is left behind
     */
    @Override
    public void close() {
        platform.list().forEach(Machine::powerOff);
        List<String> left = new ArrayList<>();
        Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().startsWith(machine.name() + "/"))
                .filter(thread -> !Waiting.forEnd(thread, Duration.ofSeconds(3)))
                .forEach(thread -> left.add(Threads.stackOf(thread)));
        if (dispatcher.nextDeadline() != Long.MAX_VALUE) {
            left.add("an armed timer");
        }
        if (platform.committedBytes() != 0) {
            left.add(Sizes.format(platform.committedBytes()) + " of guest memory");
        }
        platform.close();
        environment.throwFailure();
        if (!left.isEmpty()) {
            throw new AssertionError("left behind: " + String.join(", ", left));
        }
    }

    private static MemorySegment inPage(long host, long address, int size) {
        return MemorySegment.ofAddress(host)
                .reinterpret(SystemBus.PAGE_SIZE)
                .asSlice(address % SystemBus.PAGE_SIZE, size);
    }

    private static void runJobs(VirtualMachine machine) {
        if (machine.status() == Machine.Status.RUNNING
                && !machine.chassis().dispatcher.runDue(MAX_JOBS)) {
            throw new AssertionError("a task or a timer asks for itself again and again, with no time passing");
        }
    }

    private Offer offerOf(Object type) {
        Offer offer = switch (type) {
            case DeviceType device -> Offer.of(device, ORIGIN);
            case DriverType driver -> Offer.of(driver, ORIGIN);
            case Board board -> Offer.of(board, ORIGIN);
            default -> throw new IllegalArgumentException(type + " is no DeviceType, DriverType or Board");
        };
        offers.put(type, offer);
        return offer;
    }

    private List<String> resources(String device) {
        return machine.inspect(device).report().resources();
    }

    /** Says what is on a bench. */
    public static final class Builder {
        private final List<Object> types = new ArrayList<>();
        private final List<Consumer<BoardContext>> roles = new ArrayList<>();
        private ConfigNode root = ConfigNode.of("bench-" + Integer.toHexString(System.identityHashCode(this)))
                .with("memory", "16M")
                .with("board", "none");
        private boolean containFailures;

        private Builder() {}

        /** Makes {@link DeviceType}s, {@link DriverType}s and {@link Board}s known, without making instances. */
        public Builder types(Object... types) {
            for (Object type : types) {
                if (!this.types.contains(type)) {
                    this.types.add(type);
                }
            }
            return this;
        }

        /** Adds a device, whose settings are words of the form {@code KEY=VALUE}. */
        public Builder device(DeviceType type, String... settings) {
            return types(type).device(ConfigNode.of(type.info().name()).withSettings(List.of(settings)));
        }

        /** Adds a device of a known type, with its LUNs and their drivers. */
        public Builder device(ConfigNode device) {
            root = root.with(device);
            return this;
        }

        /** Hangs drivers, from the top down, from LUN 0 of the device that was added last. */
        public Builder chain(String... drivers) {
            List<ConfigNode> devices = new ArrayList<>(root.children());
            ConfigNode lun = new ConfigNode(
                    "0", Map.of(), Stream.of(drivers).map(ConfigNode::parse).toList());
            devices.add(devices.removeLast().with(lun));
            root = new ConfigNode(root.name(), root.values(), devices);
            return this;
        }

        /** Sets a key of the machine, such as {@code memory}, {@code cpus}, {@code board} or {@code no-reboot}. */
        public Builder set(String key, String value) {
            root = root.with(key, value);
            return this;
        }

        /** Has the test play a chip's role, after any device that provides it too. */
        public <T> Builder provide(Class<T> role, T implementation) {
            roles.add(board -> board.provide(role, implementation));
            return this;
        }

        /** Lets an instance fail as it would under a guest, without failing the test. */
        public Builder containingFailures() {
            containFailures = true;
            return this;
        }

        /** Builds the machine and powers it on. */
        public Bench start() {
            return new Bench(this);
        }
    }
}
