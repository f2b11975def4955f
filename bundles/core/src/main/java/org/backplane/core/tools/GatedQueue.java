package org.backplane.core.tools;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.backplane.api.machine.QueueReport;
import org.backplane.api.pdm.WorkQueue;
import org.backplane.core.bus.Resource;
import org.backplane.core.gate.Gate;
import org.backplane.core.state.StateException;
import org.backplane.core.state.StateReader;
import org.backplane.core.state.StateTypes;
import org.backplane.core.state.StateWriter;
import org.backplane.core.time.Dispatcher;
import org.backplane.core.time.Job;
import org.jspecify.annotations.Nullable;

/** A bounded queue from any threads to one consumer. An item that makes the consumer throw is dropped. */
public final class GatedQueue<T> implements WorkQueue<T>, Resource {
    /** After so many items the consumer leaves the section, so that the guest gets a turn. */
    private static final int BATCH = 32;

    private final String name;
    private final Class<T> itemType;
    private final int capacity;
    private final Gate gate;
    private final Dispatcher dispatcher;
    private final Consumer<T> consumer;
    private final Job job = new Job(this::drain);
    private final Deque<T> items = new ArrayDeque<>();
    private boolean active;
    private boolean sealed;
    private long accepted;
    private long refused;

    public GatedQueue(
            String name, Class<T> itemType, int capacity, Gate gate, Dispatcher dispatcher, Consumer<T> consumer) {
        if (capacity < 1) {
            throw new IllegalArgumentException("the queue '" + name + "' needs room for one item at least");
        }
        StateTypes.check(itemType, name);
        this.name = name;
        this.itemType = itemType;
        this.capacity = capacity;
        this.gate = gate;
        this.dispatcher = dispatcher;
        this.consumer = consumer;
    }

    @Override
    public synchronized boolean offer(T item) {
        if (sealed || items.size() >= capacity) {
            refused++;
            return false;
        }
        items.add(item);
        accepted++;
        wakeConsumer();
        return true;
    }

    /** While sealed it refuses items, so that none slips in after the rest were saved for a successor. */
    public synchronized void seal(boolean seal) {
        sealed = seal;
    }

    public synchronized QueueReport report(String owner) {
        return new QueueReport(owner, name, items.size(), capacity, accepted, refused);
    }

    @Override
    public synchronized Optional<Object> save() {
        return Optional.of(items.stream().map(StateWriter::store).toList());
    }

    @Override
    public synchronized void load(Object stored) {
        if (!(stored instanceof List<?> waiting)) {
            throw new StateException("the queue '" + name + "' is not stored as a list");
        }
        items.clear();
        for (Object item : waiting) {
            items.add(StateReader.create(itemType, item, "an item of the queue '" + name + "'"));
        }
    }

    @Override
    public synchronized boolean mustBeInherited() {
        return !items.isEmpty();
    }

    @Override
    public synchronized void activate(@Nullable Resource predecessor) {
        if (predecessor instanceof GatedQueue<?> earlier) {
            QueueReport counts = earlier.report("");
            accepted += counts.accepted();
            refused += counts.refused();
        }
        active = true;
        wakeConsumer();
    }

    @Override
    public synchronized void reset() {
        items.clear();
    }

    @Override
    public synchronized void silence() {
        active = false;
        dispatcher.cancel(job);
    }

    @Override
    public synchronized void release() {
        silence();
        sealed = true;
        items.clear();
    }

    private synchronized void wakeConsumer() {
        if (active && !items.isEmpty()) {
            dispatcher.submit(job);
        }
    }

    private synchronized @Nullable T take() {
        return active ? items.poll() : null;
    }

    private void drain() {
        if (gate.enter()) {
            try {
                T item;
                for (int count = 0; count < BATCH && (item = take()) != null; count++) {
                    consumer.accept(item);
                }
                wakeConsumer();
            } catch (Throwable thrown) {
                gate.fail(thrown);
            } finally {
                gate.leave();
            }
        }
    }
}
