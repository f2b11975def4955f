package org.backplane.frontends.web;

import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.backplane.api.machine.MachineException;
import org.eclipse.jetty.http.HttpStatus;

/** The page's files, which are the bundle's folder {@code page}. */
final class Assets {
    private static final Pattern PATH = Pattern.compile("[\\w-][\\w/-]*\\.(\\w+)");
    private static final Map<String, String> TYPES = Map.of(
            "html", "text/html; charset=utf-8",
            "css", "text/css; charset=utf-8",
            "js", "text/javascript; charset=utf-8",
            "mjs", "text/javascript; charset=utf-8",
            "svg", "image/svg+xml");

    private Assets() {}

    static void checkComplete() {
        if (Assets.class.getResource("/page/vendor/novnc/core/rfb.js") == null) {
            throw new MachineException("the web console was built without noVNC and xterm.js, which come through npm;"
                    + " see that npm is installed and reaches its registry, delete target/builds, and run again");
        }
    }

    static void serve(String path, Exchange exchange) throws IOException {
        Matcher name = PATH.matcher(path.isEmpty() ? "index.html" : path);
        String type = name.matches() && exchange.request().getMethod().equals("GET") ? TYPES.get(name.group(1)) : null;
        try (InputStream file = type == null ? null : Assets.class.getResourceAsStream("/page/" + name.group())) {
            if (type == null || file == null) {
                exchange.fail(HttpStatus.NOT_FOUND_404, "the console has no such page");
            } else {
                exchange.send(type, file.readAllBytes());
            }
        }
    }
}
