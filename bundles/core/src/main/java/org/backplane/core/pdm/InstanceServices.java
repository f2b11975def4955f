package org.backplane.core.pdm;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.backplane.api.config.Config;
import org.backplane.api.machine.DeviceDetails;
import org.backplane.api.pdm.Arrival;
import org.backplane.api.pdm.Counter;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.pdm.InstanceContext;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.Offers;
import org.backplane.api.pdm.ReadWriteSection;
import org.backplane.api.pdm.Task;
import org.backplane.api.pdm.ThreadBody;
import org.backplane.api.pdm.Timer;
import org.backplane.api.pdm.WorkQueue;
import org.backplane.core.bus.Resource;
import org.backplane.core.gate.Gate;
import org.backplane.core.gate.Route;
import org.backplane.core.gate.Section;
import org.backplane.core.gate.SharedSection;
import org.backplane.core.tools.GatedQueue;
import org.backplane.core.tools.GatedTask;
import org.backplane.core.tools.GatedThread;
import org.backplane.core.tools.GatedTimer;
import org.backplane.core.tools.HostResource;
import org.backplane.core.tools.OfferedInterface;
import org.backplane.core.tools.OwnSection;
import org.backplane.core.tools.Tally;

/** The part of a context that devices and drivers share. */
abstract sealed class InstanceServices implements InstanceContext permits DeviceServices, DriverServices {
    /** A line of {@link DeviceDetails#info}. */
    record InfoLine(String name, Supplier<String> value) implements Resource {}

    final Chassis chassis;
    final Incarnation incarnation;
    final Gate gate;

    private final Slot slot;
    private final List<GatedThread> threads = new CopyOnWriteArrayList<>();
    private final CriticalSection section;

    InstanceServices(Slot slot, Incarnation incarnation) {
        this.chassis = slot.chassis;
        this.slot = slot;
        this.incarnation = incarnation;
        this.gate = incarnation.gate();
        this.section = new OwnSection(slot.section, threads);
    }

    @Override
    public String name() {
        return slot.path();
    }

    @Override
    public String machineName() {
        return chassis.machineName;
    }

    @Override
    public Config config() {
        return incarnation.config();
    }

    @Override
    public Optional<Arrival> arrival() {
        return incarnation.arrival();
    }

    @Override
    public long now() {
        return chassis.clock.now();
    }

    @Override
    public Timer timer(String name, Runnable expired) {
        return incarnation.take(
                "timer " + name, () -> new GatedTimer(gate, chassis.clock, chassis.dispatcher, expired));
    }

    @Override
    public Task task(String name, Runnable work) {
        return incarnation.take("task " + name, () -> new GatedTask(gate, chassis.dispatcher, work));
    }

    @Override
    public <T> WorkQueue<T> queue(String name, Class<T> itemType, int capacity, Consumer<T> consumer) {
        return incarnation.take(
                "queue " + name, () -> new GatedQueue<>(name, itemType, capacity, gate, chassis.dispatcher, consumer));
    }

    @Override
    public void thread(String name, ThreadBody body) {
        String threadName = machineName() + "/" + name() + "/" + name;
        threads.add(incarnation.take(
                "thread " + name, () -> new GatedThread(name, threadName, gate, chassis.threadHold, body)));
    }

    @Override
    public CriticalSection criticalSection() {
        return section;
    }

    @Override
    public CriticalSection criticalSection(String name) {
        return takeSection(name, label -> new Section(label, chassis.locks), Section.class);
    }

    @Override
    public ReadWriteSection readWriteSection(String name) {
        return takeSection(name, label -> new SharedSection(label, chassis.locks), SharedSection.class);
    }

    @Override
    public <T> void offer(Class<T> type, T implementation) {
        incarnation.take(
                "interface " + type.getName(), () -> new OfferedInterface(type, implementation, gate, new Route()));
    }

    @Override
    public Offers offers() {
        return slot.chassis.offers();
    }

    @Override
    public Runnable finishLater() {
        return incarnation.finishLater();
    }

    @Override
    public <T extends AutoCloseable> T hostResource(String name, Class<T> type, Callable<? extends T> opener) {
        String key = "host resource " + name;
        return incarnation
                .take(
                        key,
                        () -> incarnation
                                .inheritance(key)
                                .map(open -> ((HostResource) open).lend())
                                .orElseGet(() -> HostResource.open(name, opener)))
                .value(type);
    }

    @Override
    public void whenGone(String name, Runnable cleanUp) {
        incarnation.take("clean-up " + name, () -> HostResource.of(name, cleanUp::run));
    }

    @Override
    public void guestError(String message) {
        slot.guestLog.accept(message);
    }

    @Override
    public void info(String name, Supplier<String> value) {
        incarnation.take("info " + name, () -> new InfoLine(name, value));
    }

    @Override
    public Counter counter(String name) {
        return incarnation.take("counter " + name, () -> new Tally(name));
    }

    /** The joint from a device's LUN, or from a driver, to what is below it. */
    final <L, U> Link<L> jointBelow(int lun, LunType<L, U> type, U upper) {
        Joint<L> joint = incarnation.take(
                "LUN " + lun, () -> new Joint<>(type, type.upper(), upper, type.lower(), gate, chassis.proxies));
        incarnation.luns().put(lun, joint);
        return joint;
    }

    private <S extends AutoCloseable> S takeSection(String name, Function<String, S> maker, Class<S> type) {
        return incarnation
                .take("section " + name, () -> HostResource.of(name, maker.apply(name() + "/" + name)))
                .value(type);
    }
}
