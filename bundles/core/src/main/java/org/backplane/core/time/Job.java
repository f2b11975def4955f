package org.backplane.core.time;

/** Work for a {@link Dispatcher}, whose lock guards the fields here. */
public final class Job {
    final Runnable work;
    boolean queued;
    boolean timed;
    long deadline;

    /** Breaks ties, so that timers with one deadline fire in the order in which they were set. */
    long sequence;

    public Job(Runnable work) {
        this.work = work;
    }
}
