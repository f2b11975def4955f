package org.backplane.core.gate;

import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.backplane.api.machine.ThreadReport;
import org.jspecify.annotations.Nullable;

/** Makes the core's threads, and describes them. */
public final class Threads {
    /** A thread that ends with one action, and that nobody interrupts. */
    private static final class Errand extends Thread {
        Errand(String name, Runnable action) {
            super(null, action, name, 0, false);
            setDaemon(true);
            setContextClassLoader(Threads.class.getClassLoader());
        }
    }

    private Threads() {}

    /** A daemon that inherits nothing from its creator that could pin a bundle's class loader. */
    public static Thread create(String name, Runnable body) {
        Thread thread = Thread.ofPlatform()
                .name(name)
                .daemon()
                .inheritInheritableThreadLocals(false)
                .unstarted(body);
        thread.setContextClassLoader(Threads.class.getClassLoader());
        return thread;
    }

    public static Thread start(String name, Runnable body) {
        Thread thread = create(name, body);
        thread.start();
        return thread;
    }

    /**
     * Runs an action on a thread of its own, and waits for its result or its exception. What a bundle's code leaves in
     * ThreadLocals goes with that thread, and an interrupt of the caller cannot close the bundle's channels. A caller that
     * is on such a thread already runs the action itself, since on a busy host each hand-over waits for a CPU.
     */
    public static <T> T callOnNew(String name, Supplier<T> action) {
        if (Thread.currentThread() instanceof Errand) {
            return action.get();
        }
        try {
            return CompletableFuture.supplyAsync(action, body -> new Errand(name, body).start())
                    .join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof RuntimeException thrown) {
                throw thrown;
            }
            throw e.getCause() instanceof Error thrown ? thrown : new AssertionError(e);
        }
    }

    /** The thread's name and where it is, a frame a line. */
    public static String stackOf(Thread thread) {
        return Arrays.stream(thread.getStackTrace())
                .map(frame -> "\n\tat " + frame)
                .collect(Collectors.joining("", "thread '" + thread.getName() + "'", ""));
    }

    /** The word for {@link ThreadReport#status}. */
    public static String status(@Nullable Thread thread, boolean suspended) {
        if (suspended) {
            return "suspended";
        }
        if (thread == null || !thread.isAlive()) {
            return "ended";
        }
        return thread.getState() == Thread.State.RUNNABLE ? "running" : "waiting";
    }
}
