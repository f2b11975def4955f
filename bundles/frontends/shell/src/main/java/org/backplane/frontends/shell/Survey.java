package org.backplane.frontends.shell;

import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.backplane.api.machine.Machine;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The arguments and the table of a command that lists something of one machine, or of all. */
final class Survey {
    @Parameters(paramLabel = "VM", arity = "0..1", description = "The machine's name. Default: all machines.")
    @Nullable
    String vm;

    @Mixin
    Format format = new Format();

    /** @param view makes a row's data from a machine's name and one of its reports */
    <R, V> void print(
            Invocation call,
            Function<Machine, List<R>> reports,
            BiFunction<String, R, V> view,
            List<String> headings,
            Function<V, List<?>> cells) {
        List<Machine> machines = vm == null ? call.machines().list() : List.of(call.machine(vm));
        List<V> rows = machines.stream()
                .flatMap(machine -> reports.apply(machine).stream().map(report -> view.apply(machine.name(), report)))
                .toList();
        format.printTable(call.out(), rows, headings, cells);
    }
}
