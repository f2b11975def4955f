package org.backplane.launcher.cli;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.backplane.api.config.BadInputException;
import org.backplane.frontends.common.Shell;
import org.backplane.launcher.Home;
import org.backplane.launcher.RunDirectory;
import org.backplane.launcher.control.ControlClient;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The platforms that answer in a home. */
record RunningPlatforms(List<Running> all) {
    record Running(long pid, List<String> machines, Shell shell) {
        @Override
        public String toString() {
            return "--pid " + pid + " (" + (machines.isEmpty() ? "no machine" : String.join(", ", machines)) + ")";
        }
    }

    static RunningPlatforms in(Home home) throws IOException {
        List<Running> found = new ArrayList<>();
        for (RunDirectory directory : RunDirectory.list(home)) {
            Shell shell = new ControlClient(directory.controlSocket());
            try {
                found.add(new Running(directory.pid(), shell.machines(), shell));
            } catch (IOException e) {
                LoggerFactory.getLogger(RunningPlatforms.class).debug("No answer in {}", directory.path(), e);
            }
        }
        return new RunningPlatforms(found);
    }

    /**
     * The platform that the user means: the one with that process id and machine, else the one whose machine the line
     * names, else the only one with machines. Empty if none runs and none was asked for.
     *
     * @throws BadInputException listing the platforms, if none fits or several do; a guess could power off the wrong one
     */
    Optional<Shell> choose(@Nullable Long pid, @Nullable String machine, String line) {
        List<Running> fitting = all.stream()
                .filter(platform -> pid == null || platform.pid() == pid)
                .filter(platform -> machine == null || platform.machines().contains(machine))
                .toList();
        if (fitting.isEmpty() && (pid != null || machine != null)) {
            throw new BadInputException("no platform in this home has "
                    + (machine != null ? "the machine '" + machine + "'" : "the process id " + pid)
                    + (all.isEmpty() ? "; none is running" : "; there are " + list(all)));
        }
        List<String> words = List.of(line.split("[\\s;|()'\"]+", -1));
        fitting = prefer(fitting, platform -> !Collections.disjoint(platform.machines(), words));
        fitting = prefer(fitting, platform -> !platform.machines().isEmpty());
        if (fitting.size() > 1) {
            throw new BadInputException("several platforms run in this home; choose one of " + list(fitting));
        }
        return fitting.stream().findFirst().map(Running::shell);
    }

    private static List<Running> prefer(List<Running> platforms, Predicate<Running> better) {
        return platforms.stream().anyMatch(better)
                ? platforms.stream().filter(better).toList()
                : platforms;
    }

    static String list(List<Running> platforms) {
        return platforms.stream().map(Running::toString).collect(Collectors.joining(", "));
    }
}
