package org.backplane.benchmarks;

import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.backplane.api.guest.DemoGuest;
import org.backplane.api.guest.DemoGuests;

/** The demo guests that the benchmarks use, each made before anything is timed in it. */
final class Guests {
    private final DemoGuests maker;
    private final Map<List<String>, DemoGuest> made = new HashMap<>();

    Guests(DemoGuests maker) {
        this.maker = maker;
    }

    DemoGuest with(List<String> packages) throws IOException, InterruptedException {
        DemoGuest guest = made.get(packages);
        if (guest == null) {
            Set<String> steps = new HashSet<>();
            guest = maker.prepare(packages, (step, _, _) -> {
                if (steps.add(step)) {
                    System.err.println(step);
                }
            });
            made.put(packages, guest);
        }
        return guest;
    }
}
