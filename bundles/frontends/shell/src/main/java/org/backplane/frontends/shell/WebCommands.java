package org.backplane.frontends.shell;

import org.backplane.api.config.Addresses;
import org.backplane.frontends.common.WebConsole;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The scope {@code web}. */
final class WebCommands {
    private final Invocation call;

    WebCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "Start the web console unless it runs, and print its address.")
    void start(
            @Parameters(paramLabel = "[HOST:]PORT", arity = "0..1", description = "Default: a free port on loopback.")
                    @Nullable
                    String address) {
        WebConsole console = call.console().get();
        call.out()
                .println(
                        address == null
                                ? console.address().orElseGet(() -> console.start(Addresses.parse("0")))
                                : console.start(Addresses.parse(address)));
    }

    @Command(description = "Stop the web console. Its address is of no use afterwards.")
    void stop() {
        call.console().get().stop();
    }
}
