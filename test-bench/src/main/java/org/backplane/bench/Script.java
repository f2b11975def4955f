package org.backplane.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.backplane.api.machine.Machine;

/** Random steps that leave the machine running. */
record Script(List<Step> steps) {
    static Script write(Supplier<Subject> subjects, int seed, int length) {
        List<Step> steps;
        try (Subject subject = subjects.get()) {
            steps = new ArrayList<>(Stream.generate(new RandomSteps(subject, seed))
                    .limit(length)
                    .toList());
        }
        for (Optional<Step> last = findEnd(subjects, steps); last.isPresent(); last = findEnd(subjects, steps)) {
            String target = last.get().target();
            steps.removeIf(step -> step.target().equals(target));
        }
        return new Script(List.copyOf(steps));
    }

    private static Optional<Step> findEnd(Supplier<Subject> subjects, List<Step> steps) {
        try (Subject subject = subjects.get()) {
            for (Step step : steps) {
                subject.perform(step);
                if (subject.bench().machine().status() == Machine.Status.OFF) {
                    return Optional.of(step);
                }
            }
        }
        return Optional.empty();
    }
}
