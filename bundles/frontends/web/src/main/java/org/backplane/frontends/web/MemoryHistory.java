package org.backplane.frontends.web;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.backplane.api.memory.MemoryManager;
import org.backplane.api.memory.MemoryReport;
import org.backplane.api.memory.PageCounts;

/**
 * The GMM's figures of the last minutes, so that a page has a chart as soon as it opens. A report walks the guests' page
 * maps, so they are taken seldom unless a page is asking.
 */
final class MemoryHistory {
    static final Duration UNWATCHED_PERIOD = Duration.ofSeconds(15);

    private static final Duration WATCHED_PERIOD = Duration.ofSeconds(1);
    private static final Duration KEPT = Duration.ofMinutes(5);
    private static final long PAGE = 4096;

    /**
     * In bytes.
     *
     * @param seen what the guests have filled, with a shared page counted for each of them
     * @param shared the part of {@code used} that several refer to
     */
    record Sample(long time, long used, long shared, long seen, long ballooned, long limit) {}

    private final MemoryManager memory;
    private final Deque<Sample> samples = new ArrayDeque<>();

    MemoryHistory(MemoryManager memory) {
        this.memory = memory;
    }

    /** Oldest first, and up to now. */
    synchronized List<Sample> samples() {
        long now = System.currentTimeMillis();
        if (samples.isEmpty() || Math.abs(now - samples.getLast().time()) >= WATCHED_PERIOD.toMillis()) {
            samples.removeIf(sample -> sample.time() < now - KEPT.toMillis() || sample.time() > now);
            samples.addLast(sample(now));
        }
        return List.copyOf(samples);
    }

    private Sample sample(long time) {
        MemoryReport report = memory.report();
        PageCounts pages = report.pages();
        return new Sample(
                time,
                report.usedBytes(),
                report.distinctSharedPages() * PAGE,
                (pages.privatePages() + pages.sharedPages()) * PAGE,
                pages.balloonedPages() * PAGE,
                report.limitBytes());
    }
}
