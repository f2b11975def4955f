package org.backplane.frontends.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Map;
import java.util.Objects;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/**
 * Stands before every request and WebSocket. The token is the first segment of each path, and not a cookie, since a
 * browser would give that to every other port of the host.
 */
final class Guard extends Handler.Abstract {
    private static final int TOKEN_BYTES = 16;

    /** xterm.js makes its own style sheets. They can fetch nothing, and Trusted Types keep all text from being markup. */
    private static final Map<String, String> HEADERS = Map.of(
            "Content-Security-Policy",
            "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
                    + "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
                    + "require-trusted-types-for 'script'; trusted-types 'none'",
            "X-Content-Type-Options",
            "nosniff",
            "Referrer-Policy",
            "same-origin",
            "Cross-Origin-Opener-Policy",
            "same-origin",
            "Cross-Origin-Resource-Policy",
            "same-origin",
            "Cache-Control",
            "no-store");

    private final String givenHost;
    private final Routes routes;
    private final String root;

    Guard(String givenHost, Routes routes) {
        this.givenHost = givenHost;
        this.routes = routes;
        byte[] token = new byte[TOKEN_BYTES];
        new SecureRandom().nextBytes(token);
        root = "/" + HexFormat.of().formatHex(token) + "/";
    }

    /** The path of the page, with which all others start. */
    String root() {
        return root;
    }

    @Override
    public boolean handle(Request request, Response response, Callback callback) {
        HEADERS.forEach(response.getHeaders()::put);
        Exchange exchange = new Exchange(request, response, callback);
        String path = Objects.requireNonNullElse(request.getHttpURI().getCanonicalPath(), "");
        if (!isOwnHost(request)) {
            exchange.fail(HttpStatus.FORBIDDEN_403, "the console does not answer to this name; use its address");
        } else if (!isOwnOrigin(request)) {
            exchange.fail(HttpStatus.FORBIDDEN_403, "only the console's own page may ask this");
        } else if (!hasToken(path)) {
            exchange.fail(HttpStatus.FORBIDDEN_403, "the token is wrong or missing; web:start prints the address");
        } else {
            routes.serve(path.substring(root.length()), exchange);
        }
        return true;
    }

    /** Any other name may be one that a stranger's DNS points here. Any port will do, as a tunnel has its own. */
    private boolean isOwnHost(Request request) {
        if (!request.getHeaders().contains(HttpHeader.HOST)) {
            return false;
        }
        String host = request.getHttpURI().getHost();
        if ("localhost".equalsIgnoreCase(host) || givenHost.equalsIgnoreCase(host)) {
            return true;
        }
        try {
            InetAddress literal = InetAddress.ofLiteral(host);
            return literal.isLoopbackAddress()
                    || (request.getConnectionMetaData().getLocalSocketAddress() instanceof InetSocketAddress local
                            && literal.equals(local.getAddress()));
        } catch (IllegalArgumentException _) {
            return false;
        }
    }

    /** Browsers name the origin of all but plain reads. */
    private static boolean isOwnOrigin(Request request) {
        String origin = request.getHeaders().get(HttpHeader.ORIGIN);
        if (origin == null) {
            return request.getMethod().equals("GET") && !request.getHeaders().contains(HttpHeader.UPGRADE);
        }
        return origin.equalsIgnoreCase("http://" + request.getHeaders().get(HttpHeader.HOST));
    }

    private boolean hasToken(String path) {
        String start = path.substring(0, Math.min(path.length(), root.length()));
        return MessageDigest.isEqual(root.getBytes(UTF_8), start.getBytes(UTF_8));
    }
}
