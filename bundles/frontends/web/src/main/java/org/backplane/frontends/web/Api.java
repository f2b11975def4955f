package org.backplane.frontends.web;

import java.io.IOException;
import java.util.function.Consumer;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;

/** What the page asks and orders. It serves that page alone, and changes with it. */
record Api(Machines machines, MemoryHistory history, Deployment deployment) {
    private static final long MAX_BUNDLE = 64 << 20;

    void state(Exchange exchange) {
        exchange.json(Overview.of(machines, exchange.optional("vm")));
    }

    void memory(Exchange exchange) {
        exchange.json(history.samples());
    }

    void act(Exchange exchange, Consumer<Machine> action) {
        action.accept(machines.get(exchange.required("vm")));
        exchange.done();
    }

    GuestDesktop desktop(Exchange exchange) {
        return new GuestDesktop(machines.get(exchange.required("vm")));
    }

    void deploy(Exchange exchange) throws IOException, InterruptedException {
        exchange.json(deployment.deploy(exchange.required("name"), exchange.body(MAX_BUNDLE)));
    }
}
