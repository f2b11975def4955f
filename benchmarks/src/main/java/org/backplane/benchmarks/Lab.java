package org.backplane.benchmarks;

import java.nio.file.Path;
import java.util.List;
import org.backplane.api.config.BadInputException;

/** What every benchmark works with: the sides, the guests, and a folder that goes when the command ends. */
final class Lab {
    private final Guests guests;
    private final Path scratch;
    private final BackplaneSide ours;
    private final BackplaneSide interpreter;
    private final List<Side> chosen;

    Lab(Guests guests, List<String> sideNames, Path scratch) {
        this.guests = guests;
        this.scratch = scratch;
        Path distribution = Path.of(System.getProperty("backplane.distribution"));
        ours = new BackplaneSide(Comparison.OURS, "soft", distribution, scratch);
        interpreter = new BackplaneSide("interpreter", "soft,translate=off", distribution, scratch);
        List<Side> all = List.of(new HostSide(scratch), new QemuSide(guests, scratch), ours, interpreter);
        List<String> known = all.stream().map(Side::name).toList();
        for (String name : sideNames) {
            if (!known.contains(name)) {
                throw BadInputException.unknown("side", name, known);
            }
        }
        chosen = all.stream().filter(side -> sideNames.contains(side.name())).toList();
    }

    Guests guests() {
        return guests;
    }

    Path scratch() {
        return scratch;
    }

    Path checkout() {
        return Path.of(System.getProperty("backplane.checkout"));
    }

    BackplaneSide ours() {
        return ours;
    }

    BackplaneSide interpreter() {
        return interpreter;
    }

    /** Those that the user chose. */
    List<Side> sides() {
        return chosen;
    }

    List<Side.Emulator> emulators() {
        return chosen.stream()
                .filter(Side.Emulator.class::isInstance)
                .map(Side.Emulator.class::cast)
                .toList();
    }
}
