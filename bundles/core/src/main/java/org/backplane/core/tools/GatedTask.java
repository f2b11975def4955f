package org.backplane.core.tools;

import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.backplane.api.pdm.Task;
import org.backplane.core.bus.Resource;
import org.backplane.core.gate.Gate;
import org.backplane.core.time.Dispatcher;
import org.backplane.core.time.Job;
import org.jspecify.annotations.Nullable;

/** A task, which a successor runs if its owner has not. */
public final class GatedTask implements Task, Resource {
    private final Gate gate;
    private final Dispatcher dispatcher;
    private final Runnable work;
    private final Job job = new Job(this::run);
    private final AtomicBoolean wanted = new AtomicBoolean();
    private volatile boolean active;

    public GatedTask(Gate gate, Dispatcher dispatcher, Runnable work) {
        this.gate = gate;
        this.dispatcher = dispatcher;
        this.work = work;
    }

    @Override
    public void schedule() {
        if (!wanted.getAndSet(true) && active) {
            dispatcher.submit(job);
        }
    }

    @Override
    public Optional<Object> save() {
        return Optional.of(wanted.get());
    }

    @Override
    public void load(Object stored) {
        wanted.set((Boolean) stored);
    }

    @Override
    public void activate(@Nullable Resource predecessor) {
        active = true;
        if (wanted.get()) {
            dispatcher.submit(job);
        }
    }

    @Override
    public void reset() {
        wanted.set(false);
    }

    @Override
    public void release() {
        active = false;
        dispatcher.cancel(job);
    }

    private void run() {
        if (gate.enter()) {
            try {
                if (wanted.getAndSet(false)) {
                    work.run();
                }
            } catch (Throwable thrown) {
                wanted.set(true);
                gate.fail(thrown);
            } finally {
                gate.leave();
            }
        }
    }
}
