package org.backplane.frontends.shell;

import com.google.gson.GsonBuilder;
import java.io.PrintStream;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import picocli.CommandLine.Option;

/** The option of commands that report. */
final class Format {
    @Option(names = "--json", description = "Print JSON.")
    boolean json;

    /** Prints records, maps and lists as JSON, or else the text for people. */
    void print(PrintStream out, Object data, Supplier<String> text) {
        out.print(
                json
                        ? new GsonBuilder()
                                        .setPrettyPrinting()
                                        .disableHtmlEscaping()
                                        .serializeNulls()
                                        .create()
                                        .toJson(data)
                                + "\n"
                        : text.get());
    }

    <T> void printTable(PrintStream out, List<T> items, List<String> headings, Function<T, List<?>> cells) {
        print(out, items, () -> {
            Table table = new Table().row(headings);
            items.stream().map(cells).forEach(table::row);
            return table.toString();
        });
    }
}
