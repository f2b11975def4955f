package org.backplane.frontends.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Gson;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Sizes;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** A request, and the way to answer it once. */
record Exchange(Request request, Response response, Callback callback) {
    private static final Gson JSON = new Gson();

    Optional<String> optional(String parameter) {
        return Optional.ofNullable(Request.extractQueryParameters(request).getValue(parameter));
    }

    String required(String parameter) {
        return optional(parameter).orElseThrow(() -> new BadInputException("the request lacks '" + parameter + "'"));
    }

    /** How long the body is. Jetty reads no more than is announced, so this bounds an upload before it begins. */
    long length(long limit) {
        long length = request.getLength();
        if (length < 0) {
            throw new BadInputException("an upload must announce its length");
        }
        if (length > limit) {
            throw new BadInputException("it is larger than the limit of " + Sizes.format(limit));
        }
        return length;
    }

    InputStream body(long limit) {
        length(limit);
        return Request.asInputStream(request);
    }

    void send(String type, byte[] content) {
        response.getHeaders().put(HttpHeader.CONTENT_TYPE, type);
        response.write(true, ByteBuffer.wrap(content), callback);
    }

    void json(Object value) {
        send("application/json", JSON.toJson(value).getBytes(UTF_8));
    }

    void done() {
        response.setStatus(HttpStatus.NO_CONTENT_204);
        callback.succeeded();
    }

    void fail(int status, String why) {
        response.setStatus(status);
        send("text/plain; charset=utf-8", (why + "\n").getBytes(UTF_8));
    }
}
