package org.backplane.bench;

import com.sun.management.UnixOperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceType;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.pdm.Trait;
import org.backplane.api.state.StateTree;
import org.backplane.core.gate.Threads;
import org.backplane.core.gate.Waiting;
import org.backplane.core.machine.MachineState;
import org.backplane.core.machine.VirtualMachine;

/**
 * What every device owes the core, checked by driving it with seeded random accesses:
 *
 * {@snippet :
 * DeviceContract.of(new DoorbellType()).check();
 * }
 *
 * It needs no knowledge of the device. Each check throws an {@link AssertionError} that names the first step at which
 * the device went wrong, and so does an exception in the device. The same type gets the same steps at every run.
 */
public final class DeviceContract {
    private static final int SCRIPTS = 4;
    private static final int STEPS = 1500;
    private static final int STEPS_BETWEEN_RELOADS = 11;
    private static final int STEPS_BETWEEN_REBUILDS = 61;
    private static final int DAMAGES = 100;
    private static final int STEPS_AFTER_DAMAGE = 40;
    private static final Duration HANG = Duration.ofSeconds(15);
    private static final Duration PATIENCE = Duration.ofSeconds(3);

    private final DeviceType type;
    private final List<String> settings;
    private final List<Script> scripts;

    private DeviceContract(DeviceType type, List<String> settings) {
        this.type = type;
        this.settings = settings;
        scripts = IntStream.range(0, SCRIPTS)
                .mapToObj(seed -> Script.write(this::start, seed, STEPS))
                .toList();
    }

    /** The contract of a type, whose settings are words of the form {@code KEY=VALUE}. */
    public static DeviceContract of(DeviceType type, String... settings) {
        return new DeviceContract(type, List.of(settings));
    }

    public void check() {
        checkSavedState();
        checkDamagedState();
        checkReset();
        checkTeardown();
    }

    /**
     * A device that is saved and loaded into a new instance, again and again, behaves as one that is left alone. It is
     * loaded both as new code is, and with its whole machine, as in a fork, a restore or a migration.
     */
    public void checkSavedState() {
        for (Script script : scripts) {
            try (Subject steady = start();
                    Subject reloaded = start()) {
                reloaded.copyStateFrom(steady);
                for (int index = 0; index < script.steps().size(); index++) {
                    if (index % STEPS_BETWEEN_RELOADS == 0) {
                        reloaded.bench().reload(reloaded.name());
                    }
                    if (index % STEPS_BETWEEN_REBUILDS == 0) {
                        reloaded.bench().rebuild();
                    }
                    compare(script.steps().get(index), steady, reloaded, "its state is saved and loaded");
                }
                compare(Step.LOOK_AT_EVERYTHING, steady, reloaded, "its state is saved and loaded");
            }
        }
    }

    /**
     * A number in stored state may be anything. The device refuses it, or else does not fail over it later: each of its
     * callbacks returns, and its timers and tasks come to rest.
     */
    public void checkDamagedState() {
        AtomicReference<String> trying = new AtomicReference<>("nothing");
        FutureTask<Boolean> trial = new FutureTask<>(() -> loadDamagedStates(trying::set), true);
        Thread thread = Threads.start("damaged state", trial);
        String before;
        do {
            before = trying.get();
        } while (!Waiting.forEnd(thread, HANG) && !trying.get().equals(before));
        if (trial.state() != Future.State.SUCCESS) {
            Throwable trouble = trial.isDone()
                    ? trial.exceptionNow()
                    : new AssertionError("it hangs in " + Threads.stackOf(thread));
            throw new AssertionError(
                    "%s does not cope with stored state in which %s; refuse that in State.validate(). Here %s"
                            .formatted(type.info().name(), trying.get(), trouble.getMessage()),
                    trouble);
        }
    }

    /** After a reset, a used device behaves as a new one, apart from the fields that are declared to survive. */
    public void checkReset() {
        for (int i = 0; i < SCRIPTS; i += 2) {
            try (Subject used = start();
                    Subject unused = start()) {
                scripts.get(i).steps().forEach(used::perform);
                unused.bench().advance(Duration.ofNanos(used.bench().now()));
                unused.copyStateFrom(used);
                used.reset();
                unused.reset();
                compare(Step.LOOK_AT_EVERYTHING, unused, used, "it is used and reset");
                for (Step step : scripts.get(i + 1).steps()) {
                    compare(step, unused, used, "it is used and reset");
                }
            }
        }
    }

    /** A device that is replaced, unplugged or switched off leaves no instance, thread, file or raised line behind. */
    public void checkTeardown() {
        Set<Thread> threads = Thread.getAllStackTraces().keySet();
        long files = openFiles();
        WeakReference<Device> last = useAndRemove();
        require(() -> isCollected(last), "an instance is still referred to after its machine is off");
        require(
                () -> threads.containsAll(Thread.getAllStackTraces().keySet()),
                "a thread outlives it; use context.thread");
        require(() -> openFiles() <= files, "a file or a socket stays open; use context.hostResource");
    }

    private void loadDamagedStates(Consumer<String> progress) {
        List<Step> steps = scripts.getFirst().steps();
        try (Subject subject = new Subject(type, settings, Bench.builder().containingFailures())) {
            steps.forEach(subject::perform);
            VirtualMachine machine = (VirtualMachine) subject.bench().machine();
            MachineState good = machine.captureState(Occasion.SAVE);
            List<Damage> damages = new ArrayList<>(Damage.to(good.hardware().get("devices", StateTree.class)));
            Collections.shuffle(damages, new Random(0));
            for (int index = 0;
                    index < Math.min(damages.size(), DAMAGES) && machine.status() != Machine.Status.OFF;
                    index++) {
                Damage damage = damages.get(index);
                progress.accept(damage.where());
                if (loads(
                        machine, new MachineState(good.config(), good.hardware().with("devices", damage.result())))) {
                    int first = index * STEPS_AFTER_DAMAGE % (steps.size() - STEPS_AFTER_DAMAGE);
                    steps.subList(first, first + STEPS_AFTER_DAMAGE).forEach(subject::perform);
                    machine.devices()
                            .forEach(device -> device.failure().ifPresent(failure -> {
                                throw new AssertionError("it takes the state, and fails later: " + failure);
                            }));
                }
            }
        }
    }

    private static boolean loads(VirtualMachine machine, MachineState state) {
        if (machine.status() == Machine.Status.RUNNING) {
            machine.pause();
        }
        try {
            machine.load(state, Occasion.SAVE);
        } catch (BadInputException refused) {
            return false;
        }
        machine.resume();
        return true;
    }

    /** Returns the last instance. The bench is out of reach by then. */
    private WeakReference<Device> useAndRemove() {
        try (Subject subject = start()) {
            scripts.getFirst().steps().forEach(subject::perform);
            subject.bench().reload(subject.name());
            require(() -> isCollected(subject.instances().getFirst()), "a replaced instance is still referred to");
            if (!type.info().traits().contains(Trait.TRUSTED)) {
                subject.bench().machine().detach(subject.name());
                subject.bench().settle();
                require(() -> !subject.isInterrupting(), "an interrupt stays raised after it is unplugged");
            }
            return subject.instances().getLast();
        }
    }

    private Subject start() {
        return new Subject(type, settings, Bench.builder());
    }

    private void compare(Step step, Subject reference, Subject tried, String treatment) {
        Map<String, Object> expected = reference.perform(step);
        Map<String, Object> actual = tried.perform(step);
        expected.forEach((what, value) -> {
            if (!value.equals(actual.get(what))) {
                throw new AssertionError(
                        "%s differs once %s. Is there a field outside its State?%nAt '%s', %s is%n  %s%nand not%n  %s"
                                .formatted(
                                        type.info().name(),
                                        treatment,
                                        step.description(),
                                        what,
                                        actual.get(what),
                                        value));
            }
        });
    }

    private void require(BooleanSupplier condition, String otherwise) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - start > PATIENCE.toNanos()) {
                throw new AssertionError(type.info().name() + ": " + otherwise);
            }
            LockSupport.parkNanos(PATIENCE.toNanos() / 30);
        }
    }

    private static boolean isCollected(WeakReference<Device> instance) {
        System.gc();
        return instance.refersTo(null);
    }

    /** Zero where the host does not tell. */
    private static long openFiles() {
        return ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
                ? unix.getOpenFileDescriptorCount()
                : 0;
    }
}
