package org.backplane.launcher.terminal;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.backplane.frontends.common.ConsoleLink;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A console on pipes or files, where every byte is data and none is an escape. */
public final class Pipes {
    private static final Logger LOG = LoggerFactory.getLogger(Pipes.class);

    private Pipes() {}

    /** Returns after the last byte of a machine that is off. The end of {@code in} means nothing to a serial port. */
    public static void connect(ConsoleLink console, InputStream in, OutputStream out) throws IOException {
        try (console) {
            Thread.ofPlatform().daemon().name("console input").start(() -> {
                try {
                    in.transferTo(console.input());
                } catch (IOException e) {
                    LOG.debug("The console takes no more input", e);
                }
            });
            console.output().transferTo(out);
        }
    }
}
