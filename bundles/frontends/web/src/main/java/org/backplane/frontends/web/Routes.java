package org.backplane.frontends.web;

import java.io.IOException;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.frontends.common.CommandLines;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.http.HttpStatus;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Leads what has passed the {@link Guard} to its answer, and turns a failure into one line. */
record Routes(Api api, Sockets sockets) {
    private static final Logger LOG = LoggerFactory.getLogger(Routes.class);

    void serve(String path, Exchange exchange) {
        try {
            route(path, exchange);
        } catch (BadInputException | IOException e) {
            exchange.fail(HttpStatus.BAD_REQUEST_400, CommandLines.describe(e));
        } catch (MachineException e) {
            exchange.fail(HttpStatus.CONFLICT_409, CommandLines.describe(e));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            exchange.fail(HttpStatus.SERVICE_UNAVAILABLE_503, "the console is stopping");
        } catch (RuntimeException e) {
            if (e instanceof HttpException malformed) {
                exchange.fail(malformed.getCode(), "the request was not understood");
            } else {
                // Jetty's own report would have the token in it.
                LOG.warn("the web console failed at {}: {}", path, e.toString(), e);
                exchange.fail(HttpStatus.INTERNAL_SERVER_ERROR_500, "it failed; the platform's log says why");
            }
        }
    }

    private void route(String path, Exchange exchange) throws IOException, InterruptedException {
        switch (exchange.request().getMethod() + " " + path) {
            case "GET api/state" -> api.state(exchange);
            case "GET api/memory" -> api.memory(exchange);
            case "GET api/screen" -> sockets.screen(exchange);
            case "GET api/serial" -> sockets.serial(exchange);
            case "POST api/pause" -> api.act(exchange, Machine::pause);
            case "POST api/resume" -> api.act(exchange, Machine::resume);
            case "POST api/reset" -> api.act(exchange, Machine::reset);
            case "POST api/poweroff" -> api.act(exchange, Machine::powerOff);
            case "POST api/fork" -> api.act(exchange, vm -> vm.fork(exchange.required("name")));
            case "POST api/snapshot" -> api.act(exchange, vm -> vm.snapshots().take(exchange.required("name")));
            case "POST api/revert" -> api.act(exchange, vm -> vm.snapshots().revert(exchange.required("name")));
            case "GET api/clipboard" -> api.desktop(exchange).copy(exchange);
            case "POST api/clipboard" -> api.desktop(exchange).paste(exchange);
            case "POST api/file" -> api.desktop(exchange).drop(exchange);
            case "POST api/bundle" -> api.deploy(exchange);
            default -> Assets.serve(path, exchange);
        }
    }
}
