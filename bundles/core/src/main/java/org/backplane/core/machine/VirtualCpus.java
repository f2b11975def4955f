package org.backplane.core.machine;

import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.engine.Cpu;
import org.backplane.api.engine.CpuState;
import org.backplane.api.engine.Engine;
import org.backplane.api.engine.SystemBus;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.ThreadReport;
import org.backplane.api.state.StateTree;
import org.backplane.core.gate.Threads;
import org.backplane.core.gate.Waiting;
import org.backplane.core.pdm.Chassis;
import org.backplane.core.pdm.Environment;
import org.backplane.core.pdm.Processors;
import org.backplane.core.state.StateReader;
import org.backplane.core.state.StateWriter;
import org.backplane.core.types.Catalog;
import org.backplane.core.types.Offer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A machine's CPUs and their threads, which exist only while it runs. */
final class VirtualCpus implements Processors {
    private static final Logger LOG = LoggerFactory.getLogger(VirtualCpus.class);

    /** The engine that runs on every host, and so the last that {@code auto} tries. */
    private static final String FALLBACK_ENGINE = "soft";

    /** What the CPUs have stopped for. A later constant overrides an earlier one. */
    enum Request {
        RESET,
        POWER_OFF,
        FAILURE
    }

    private final MachineSettings settings;
    private final Environment environment;
    private final Runnable onRequest;
    private final Runnable onAttention;
    private final AtomicReferenceArray<@Nullable Thread> threads;
    private volatile List<Cpu> cpus = List.of();
    private String engine = "";
    private Consumer<String> guestErrors = _ -> {};
    private CountDownLatch stopped = new CountDownLatch(0);
    private volatile boolean stopping = true;
    private volatile int generation;
    private volatile @Nullable CpuState start;
    private volatile OptionalInt exitStatus = OptionalInt.empty();
    private @Nullable Request request;
    private boolean stalled;

    /** @param onRequest is to arrange a call of {@link #takeRequest}, without waiting for it */
    VirtualCpus(MachineSettings settings, Environment environment, Runnable onRequest, Runnable onAttention) {
        this.onAttention = onAttention;
        this.settings = settings;
        this.environment = environment;
        this.onRequest = onRequest;
        this.threads = new AtomicReferenceArray<>(settings.cpus());
    }

    /** @throws BadInputException if no engine can run this machine */
    void create(Catalog catalog, SystemBus bus) {
        List<Offer> candidates = settings.engine().equals(MachineSettings.AUTO)
                ? catalog.current(Offer.Kind.ENGINE).stream()
                        .sorted(Comparator.comparing(offer -> offer.name().equals(FALLBACK_ENGINE)))
                        .toList()
                : List.of(catalog.get(Offer.Kind.ENGINE, settings.engine()));
        BadInputException refusal = new BadInputException("no engine is installed");
        for (Offer offer : candidates) {
            try {
                Config config =
                        Config.check("engine " + offer.name(), offer.info().keys(), settings.engineSettings());
                cpus = List.copyOf(offer.as(Engine.class).createCpus(settings.cpus(), config, bus));
                engine = offer.name();
                guestErrors = bus::guestError;
                return;
            } catch (BadInputException e) {
                refusal = e;
            }
        }
        throw refusal;
    }

    void shareCodeWith(VirtualCpus parent) {
        for (int index = 0; index < cpus.size(); index++) {
            cpus.get(index).shareCodeWith(parent.cpu(index));
        }
    }

    String engine() {
        return engine;
    }

    OptionalInt exitStatus() {
        return exitStatus;
    }

    @Override
    public int count() {
        return cpus.size();
    }

    @Override
    public int current() {
        for (int index = 0; index < threads.length(); index++) {
            if (Thread.currentThread().equals(threads.get(index))) {
                return index;
            }
        }
        return environment.actingCpu();
    }

    @Override
    public Cpu cpu(int index) {
        return cpus.get(index);
    }

    @Override
    public void startAt(CpuState state) {
        start = state;
    }

    @Override
    public void requestReset() {
        request(Request.RESET);
    }

    @Override
    public void requestPowerOff(OptionalInt status) {
        if (exitStatus.isEmpty()) {
            exitStatus = status;
        }
        request(Request.POWER_OFF);
    }

    synchronized boolean hasRequest() {
        return request != null;
    }

    @Override
    public synchronized void setStalled(boolean stall) {
        stalled = stall;
        cpus.forEach(Cpu::cancel);
        notifyAll();
    }

    @Override
    public void requestAttention() {
        onAttention.run();
    }

    synchronized Optional<Request> takeRequest() {
        Optional<Request> taken = Optional.ofNullable(request);
        request = null;
        return taken;
    }

    /** Starts the threads, unless a request is waiting, whose handler will. */
    synchronized void start() {
        if (request == null && stopping && stopped.getCount() == 0 && environment.runsThreads()) {
            stopping = false;
            stopped = new CountDownLatch(cpus.size());
            for (int index = 0; index < cpus.size(); index++) {
                startThread(index, stopped);
            }
        }
    }

    /** @throws MachineException with the stack of a CPU that does not stop */
    void stop() {
        if (!Waiting.forLatch(askToStop(), Chassis.PATIENCE)) {
            throw new MachineException("a CPU does not stop: "
                    + IntStream.range(0, threads.length())
                            .mapToObj(index -> Optional.ofNullable(threads.get(index)))
                            .flatMap(Optional::stream)
                            .map(Threads::stackOf)
                            .collect(Collectors.joining("\n")));
        }
    }

    /** Has each CPU go on in a new thread, and so drop the ThreadLocals that bundles have left on the old one. */
    synchronized void renewThreads() {
        generation = generation + 1;
        cpus.forEach(Cpu::cancel);
    }

    /** Before the devices hear of a reset. */
    void lowerPins() {
        cpus.forEach(cpu -> cpu.setInterruptPending(false));
    }

    /** After they have, since one may have said where to start. */
    void reset() {
        for (int index = 0; index < cpus.size(); index++) {
            CpuState state = index == 0 ? Objects.requireNonNullElseGet(start, CpuState::new) : new CpuState();
            if (index > 0) {
                state.activity = CpuState.Activity.WAITING_FOR_START_UP;
            }
            cpus.get(index).setState(state);
        }
        start = null;
    }

    /** Only while they are stopped, like {@link #load}. */
    List<StateTree> save() {
        return cpus.stream().map(cpu -> StateWriter.save(cpu.state())).toList();
    }

    /** @throws BadInputException naming the CPU that cannot take its state */
    void load(List<?> stored) {
        if (stored.size() != cpus.size()) {
            throw new BadInputException("the stored state has " + stored.size() + " CPUs, not " + cpus.size());
        }
        for (int index = 0; index < cpus.size(); index++) {
            try {
                cpus.get(index).setState(StateReader.create(CpuState.class, stored.get(index), "state"));
            } catch (RuntimeException e) {
                throw new BadInputException("cpu" + index + " cannot take its stored state: " + e.getMessage(), e);
            }
        }
    }

    void close() {
        cpus.forEach(Cpu::close);
    }

    List<ThreadReport> reports() {
        return IntStream.range(0, threads.length())
                .mapToObj(
                        index -> new ThreadReport("core", "cpu" + index, Threads.status(threads.get(index), stopping)))
                .toList();
    }

    private synchronized CountDownLatch askToStop() {
        if (!stopping) {
            stopping = true;
            cpus.forEach(Cpu::cancel);
            notifyAll();
        }
        return stopped;
    }

    private synchronized void request(Request wanted) {
        Request earlier = request;
        request = earlier == null || wanted.compareTo(earlier) > 0 ? wanted : earlier;
        askToStop();
        if (earlier == null) {
            onRequest.run();
        }
    }

    /** Waits while the CPUs are stalled. */
    private synchronized boolean mayRun() throws InterruptedException {
        while (stalled && !stopping) {
            wait();
        }
        return !stopping;
    }

    private void startThread(int index, CountDownLatch done) {
        Thread thread = Threads.create(settings.name() + "/cpu" + index, () -> run(index, done));
        threads.set(index, thread);
        thread.start();
    }

    private void run(int index, CountDownLatch done) {
        int born = generation;
        try {
            while (mayRun()) {
                if (born != generation) {
                    startThread(index, done);
                    return;
                }
                if (cpus.get(index).run() == Cpu.Exit.TRIPLE_FAULT) {
                    guestErrors.accept("CPU " + index + " has triple-faulted");
                    requestReset();
                }
            }
        } catch (Throwable thrown) {
            LOG.error("{}: CPU {} has failed: {}", settings.name(), index, thrown.toString(), thrown);
            request(Request.FAILURE);
        }
        threads.set(index, null);
        done.countDown();
    }
}
