package org.backplane.core.pdm;

import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Capture;
import org.backplane.api.driver.Driver;
import org.backplane.api.machine.MachineException;
import org.backplane.api.pdm.Arrival;
import org.backplane.api.pdm.Instance;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.state.State;
import org.backplane.api.state.StateTree;
import org.backplane.core.bus.Resource;
import org.backplane.core.gate.Gate;
import org.backplane.core.state.StateException;
import org.backplane.core.state.StateReader;
import org.backplane.core.state.StateTypes;
import org.backplane.core.state.StateWriter;
import org.backplane.core.tools.HostResource;
import org.backplane.core.types.Offer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One version of the code in a {@link Slot}: the instance, its gate, and all that it has taken. */
final class Incarnation {
    private static final Logger LOG = LoggerFactory.getLogger(Incarnation.class);

    private final Slot slot;
    private final Offer offer;
    private final Gate gate;
    private final Map<String, Resource> resources = new LinkedHashMap<>();
    private final Map<Integer, Joint<?>> luns = new TreeMap<>();
    private final List<CountDownLatch> unfinished = new CopyOnWriteArrayList<>();
    private Config config;
    private @Nullable Arrival arrival;
    private @Nullable Joint<?> above;
    private @Nullable Incarnation predecessor;
    private @Nullable Instance instance;
    private State state = State.NONE;
    private StateTree initialState = StateTree.EMPTY;
    private boolean mayFinishLater;
    private volatile @Nullable String failure;
    private boolean failedOnInput;
    private boolean loaded;
    private boolean active;
    private boolean missedReset;

    private Incarnation(Slot slot, Offer offer, @Nullable Incarnation predecessor) {
        this.slot = slot;
        this.offer = offer;
        this.config = slot.configFor(offer);
        this.gate = new Gate(slot.section, this::failed);
        this.predecessor = predecessor;
    }

    /**
     * Runs a type's constructor, outside the section, so that a predecessor goes on serving the guest meanwhile.
     *
     * @throws BadInputException or {@link MachineException} naming the slot; nothing is left behind
     */
    static Incarnation construct(Slot slot, Offer offer, @Nullable Incarnation predecessor) {
        return construct(new Incarnation(slot, offer, predecessor));
    }

    /** The same for an instance that is to get a machine's stored state. */
    static Incarnation arrive(
            Slot slot,
            Offer offer,
            @Nullable Incarnation predecessor,
            Occasion occasion,
            StateTree reference,
            InputStream attachment) {
        Incarnation built = new Incarnation(slot, offer, predecessor);
        built.arrival = new Newcomer(built, slot.chassis.machineName, occasion, reference, attachment);
        return construct(built);
    }

    private static Incarnation construct(Incarnation built) {
        Slot slot = built.slot;
        try {
            Instance instance = Objects.requireNonNull(slot.instantiate(built), "construct() returned null");
            built.state = Objects.requireNonNull(instance.state(), "state() returned null");
            StateTypes.check(built.state.getClass(), "state");
            built.initialState = StateWriter.save(built.state);
            built.instance = instance;
            return built;
        } catch (BadInputException e) {
            built.dispose();
            throw new BadInputException(slot.path() + ": " + e.getMessage(), e);
        } catch (Throwable thrown) {
            built.dispose();
            throw new MachineException(slot.path() + " failed to construct: " + describe(thrown), thrown);
        } finally {
            built.predecessor = null;
            built.arrival = null;
        }
    }

    static String describe(Throwable thrown) {
        if (thrown instanceof BadInputException || thrown instanceof StateException) {
            return String.valueOf(thrown.getMessage());
        }
        return thrown.getMessage() == null && thrown.getCause() != null
                ? thrown + ": " + thrown.getCause()
                : thrown.toString();
    }

    Offer offer() {
        return offer;
    }

    Config config() {
        return config;
    }

    Optional<Arrival> arrival() {
        return Optional.ofNullable(arrival);
    }

    void changeSetting(Key<?> key, String value) {
        if (arrival == null) {
            throw new IllegalStateException("a setting can change only while the instance is constructed");
        }
        slot.changeSetting(key.name(), value);
        config = slot.configFor(offer);
    }

    Gate gate() {
        return gate;
    }

    Optional<String> failure() {
        return Optional.ofNullable(failure);
    }

    /** Throws what a user should hear if this instance has failed. */
    void requireHealthy() {
        if (failure != null) {
            String message = slot.path() + (failedOnInput ? ": " : " failed: ") + failure;
            throw failedOnInput ? new BadInputException(message) : new MachineException(message);
        }
    }

    /** Adds a resource under the name by which a successor inherits it. */
    <R extends Resource> R take(String name, Supplier<R> maker) {
        if (instance != null) {
            throw new IllegalStateException("the " + name + " must be taken while the instance is constructed");
        }
        if (resources.containsKey(name)) {
            throw new IllegalArgumentException("the " + name + " is taken twice");
        }
        R resource = maker.get();
        resources.put(name, resource);
        return resource;
    }

    /** Adds one of several resources that are told apart by their order. */
    <R extends Resource> R takeAnother(String name, Supplier<R> maker) {
        String free = name;
        for (int number = 2; resources.containsKey(free); number++) {
            free = name + " #" + number;
        }
        return take(free, maker);
    }

    /** While this is constructed: the resource of that name in the code that it is to replace. */
    Optional<Resource> inheritance(String name) {
        return Optional.ofNullable(predecessor).map(earlier -> earlier.resources.get(name));
    }

    <R> List<R> resources(Class<R> kind) {
        return resources.values().stream()
                .filter(kind::isInstance)
                .map(kind::cast)
                .toList();
    }

    /** The joints that lead down, by LUN. A driver's is number 0. */
    Map<Integer, Joint<?>> luns() {
        return luns;
    }

    @Nullable
    Joint<?> above() {
        return above;
    }

    void setAbove(Joint<?> joint) {
        above = joint;
    }

    void announceLinks() {
        if (above != null) {
            above.announce();
        }
        luns.values().forEach(Joint::announce);
    }

    /** Makes the resources take effect, and opens the gate. Call inside the section. */
    void activate(@Nullable Incarnation replaced) {
        active = true;
        gate.open();
        resources.forEach(
                (name, resource) -> resource.activate(replaced == null ? null : replaced.resources.get(name)));
        if (failure != null) {
            resources.values().forEach(Resource::silence);
        }
    }

    boolean isActive() {
        return active;
    }

    /** Call inside the section. */
    void tell(Step step) {
        boolean heard = call(step::tell, step.mayFinishLater());
        missedReset |= step == Step.RESET && !heard;
    }

    /** Only for a driver. Call inside the section. */
    void capture(Capture capture) {
        call(driver -> ((Driver) driver).capture(capture), true);
    }

    /** Only for a driver. Call inside the section. One that has failed holds nothing. */
    boolean drain() {
        AtomicBoolean drained = new AtomicBoolean(true);
        call(driver -> drained.set(((Driver) driver).drain()), false);
        return drained.get();
    }

    /** Only for a driver. Call inside the section. Returns why it refuses, if it does. */
    Optional<String> handOver() {
        List<String> refusal = new ArrayList<>();
        call(driver -> ((Driver) driver).handOver().ifPresent(refusal::add), false);
        return refusal.stream().findFirst();
    }

    boolean missedReset() {
        return missedReset;
    }

    Runnable finishLater() {
        if (!mayFinishLater) {
            throw new IllegalStateException("only reset, suspend, powerOff and capture can finish later");
        }
        CountDownLatch done = new CountDownLatch(1);
        unfinished.add(done);
        return done::countDown;
    }

    /** What is left to wait for, if a step is not finished. */
    Optional<CountDownLatch> unfinished() {
        unfinished.removeIf(done -> done.getCount() == 0 || failure != null);
        return unfinished.stream().findFirst();
    }

    void abandonUnfinished() {
        unfinished.clear();
    }

    void resetResources() {
        resources.values().forEach(Resource::reset);
    }

    void resetState() {
        try {
            StateReader.reset(state, initialState);
        } catch (RuntimeException e) {
            gate.fail(e);
        }
    }

    StateTree state() {
        return StateWriter.save(state);
    }

    /** The declared state and what the resources hold. Call inside the section. */
    StateTree save() {
        Map<String, Object> held = new HashMap<>();
        resources.forEach((name, resource) -> resource.save().ifPresent(value -> held.put(name, value)));
        return new StateTree(Map.of("state", state(), "resources", new StateTree(held)));
    }

    /** Takes what {@link #save} gave, in place of anything loaded before. Only before activation. */
    void load(StateTree saved) {
        if (loaded) {
            StateReader.load(state, initialState);
        }
        loaded = true;
        StateReader.load(state, saved.get("state", StateTree.class));
        saved.get("resources", StateTree.class).fields().forEach((name, value) -> {
            Resource resource = resources.get(name);
            if (resource != null) {
                resource.load(value);
            }
        });
    }

    /** Takes on the failure of the instance whose state was loaded. Only before activation. */
    void loadFailure(String storedFailure, boolean storedMissedReset) {
        gate.fail(new StateException(storedFailure));
        missedReset = storedMissedReset;
        resources.values().forEach(Resource::silence);
    }

    /** @throws StateException if a successor has no place for something that must not be lost */
    void checkInheritedBy(Incarnation successor) {
        resources.forEach((name, resource) -> {
            if (resource.mustBeInherited() && !successor.resources.containsKey(name)) {
                throw new StateException("the " + name + " is in use, and the new code has none");
            }
        });
    }

    /** Closes the gate and gives everything back. A caller that is stuck inside is reported, and left behind. */
    void dispose() {
        close(_ -> true);
    }

    /** Like {@link #dispose}, but leaves what {@linkplain Resource#waitsForSuccessor waits}, until {@link #releaseRest}. */
    void retire() {
        close(resource -> !resource.waitsForSuccessor());
    }

    void releaseRest() {
        release(Resource::waitsForSuccessor);
    }

    private void close(Predicate<Resource> goes) {
        try {
            gate.close(Chassis.PATIENCE, () -> release(goes));
        } catch (MachineException e) {
            LOG.warn("{}: {}", slot.chassis.machineName, e.getMessage());
            release(HostResource.class::isInstance);
        }
    }

    private void release(Predicate<Resource> goes) {
        resources(Resource.class).reversed().stream().filter(goes).forEach(Resource::release);
    }

    private boolean call(Consumer<Instance> method, boolean canFinishLater) {
        mayFinishLater = canFinishLater;
        boolean heard = gate.run(() -> method.accept(Objects.requireNonNull(instance)));
        mayFinishLater = false;
        return heard;
    }

    private void failed(Throwable cause) {
        failure = describe(cause);
        failedOnInput = cause instanceof BadInputException;
        if (active) {
            LOG.warn("{}/{} has failed: {}", slot.chassis.machineName, slot.path(), failure, cause);
            resources.values().forEach(Resource::silence);
            slot.device().rewireSoon();
            slot.chassis.environment.instanceFailed(slot.path(), cause);
        } else {
            LOG.info("A new instance of {} has failed before it took over", slot.path(), cause);
        }
    }
}
