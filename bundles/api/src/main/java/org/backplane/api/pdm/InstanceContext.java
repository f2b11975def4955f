package org.backplane.api.pdm;

import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.state.State;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Where an instance gets all that it uses. Resources are taken while the instance is constructed, belong to it, and go
 * with it. Their names are unique within the instance; it is by name that a replacement inherits them.
 *
 * <p>Every callback, except the body of a {@link #thread}, runs inside the instance's {@link #criticalSection} and must
 * not block. An exception from a callback fails this instance alone.
 */
@ProviderType
public interface InstanceContext {
    /** The instance's name within its machine, such as {@code edu0}. */
    String name();

    String machineName();

    Config config();

    /** Present while this instance is constructed for a fork, a revert, a restore or a migration. */
    Optional<Arrival> arrival();

    /** The machine's virtual clock: nanoseconds since power-on, not counting pauses. */
    long now();

    /** A one-shot timer on the virtual clock. It starts unarmed. */
    Timer timer(String name, Runnable expired);

    /** Work that any thread can ask for, and that runs soon after on a thread of the machine. */
    Task task(String name, Runnable work);

    /**
     * A bounded queue from any threads to this instance.
     *
     * @param itemType a type that a field of a {@link State} may have, since waiting items are part of the state
     */
    <T> WorkQueue<T> queue(String name, Class<T> itemType, int capacity, Consumer<T> consumer);

    /**
     * A thread for work that blocks. It runs {@code body} again and again, outside the critical section. While the
     * machine is paused it is held between two steps, or where it next enters the section. When the instance goes it is
     * interrupted and may finish its step; if that takes seconds, entering the section ends it.
     *
     * <p>The same happens when the instance's code is replaced. An interrupt closes a channel that is blocked, so wait
     * in a {@code Selector}, and write files through streams, if a {@link #hostResource} is to stay open.
     */
    void thread(String name, ThreadBody body);

    /** The section that guards this instance. A device and the drivers of its chains share one. */
    CriticalSection criticalSection();

    /** A further section, for data that the instance's threads share without holding up the guest. */
    CriticalSection criticalSection(String name);

    ReadWriteSection readWriteSection(String name);

    /** Offers a public interface to the host's side, which finds it with {@code Machine.lookUp}. */
    <T> void offer(Class<T> type, T implementation);

    /** What the machine's instances offer, for a driver that is the host's side of several devices, as a viewer is. */
    Offers offers();

    /**
     * From {@link Instance#reset}, {@link Instance#suspend}, {@link Instance#powerOff} or a driver's {@code capture}:
     * says that the step is not done until the returned action has been run, by any thread. Tasks, queues and threads go
     * on meanwhile.
     */
    Runnable finishLater();

    /**
     * Opens a file, a socket or the like, which the core closes when the instance goes. When the instance's code is
     * replaced, the successor gets the open resource and {@code opener} is not run, so its class must come from the JDK.
     * So does the instance that a revert builds in this one's place with the same settings.
     *
     * @throws BadInputException with the cause, if {@code opener} throws an {@link IOException}
     */
    <T extends AutoCloseable> T hostResource(String name, Class<T> type, Callable<? extends T> opener);

    /**
     * Runs {@code cleanUp} when this instance goes for any reason, after its threads. It is for what a successor cannot
     * inherit as a {@link #hostResource}, such as sockets that come and go.
     */
    void whenGone(String name, Runnable cleanUp);

    /** Logs a mistake of the guest, at a limited rate. */
    void guestError(String message);

    /** Adds a line to what {@code pdm:info} shows beside the state. */
    void info(String name, Supplier<String> value);

    /** Publishes a number that only grows. */
    Counter counter(String name);
}
