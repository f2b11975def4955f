package org.backplane.devices.virtio;

import static java.util.stream.Collectors.joining;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.backplane.api.config.Key;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.memory.Balloon;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;
import org.backplane.virtio.Request;

/** What a guest tells the balloon about its memory (virtio 1.2, section 5.5.6.3). */
final class Statistics {
    static final Key<Long> INTERVAL = Key.number(
                    "statistics-interval", "seconds between the guest's statistics, or 0 not to poll", 0, 86_400)
            .orElse("5");

    /** By tag. Faults and huge pages are counts, and the rest are bytes. */
    private static final List<String> NAMES = List.of(
            "swap-in",
            "swap-out",
            "major-faults",
            "minor-faults",
            "free",
            "total",
            Balloon.AVAILABLE,
            "caches",
            "huge-page-allocations",
            "huge-page-failures");

    private static final int TAG_SIZE = Short.BYTES;
    private static final int ENTRY_SIZE = TAG_SIZE + Long.BYTES;
    private static final int MAX_ENTRIES = 64;

    record Figure(String name, long value) {}

    static final class Latest implements State {
        final List<Figure> figures = new ArrayList<>();
    }

    private final List<Figure> figures;
    private final Balloon balloon;
    private final Duration interval;
    private final Timer poll;

    Statistics(DeviceContext context, Latest latest, Balloon balloon, Runnable askDriver) {
        this.figures = latest.figures;
        this.balloon = balloon;
        interval = Duration.ofSeconds(context.config().get(INTERVAL));
        poll = context.timer("statistics", askDriver);
        context.info("statistics", this::describe);
    }

    /** Tags that came after this device are skipped. */
    void read(Request request) {
        figures.clear();
        for (int entry = 0; entry < Math.min(request.readableBytes() / ENTRY_SIZE, MAX_ENTRIES); entry++) {
            int tag = (int) request.read(entry * ENTRY_SIZE, TAG_SIZE);
            if (tag < NAMES.size()) {
                figures.add(new Figure(NAMES.get(tag), request.read(entry * ENTRY_SIZE + TAG_SIZE, Long.BYTES)));
            }
        }
        publish();
        if (interval.isPositive()) {
            poll.armAfter(interval);
        }
    }

    void publish() {
        figures.forEach(figure -> balloon.report(figure.name(), figure.value()));
    }

    void forget() {
        figures.clear();
        poll.cancel();
    }

    private String describe() {
        return figures.isEmpty()
                ? "none"
                : figures.stream()
                        .map(figure -> figure.name() + "=" + figure.value())
                        .collect(joining(" "));
    }
}
