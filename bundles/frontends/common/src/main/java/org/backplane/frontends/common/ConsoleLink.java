package org.backplane.frontends.common;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.backplane.api.machine.Console;

/** An open view of a machine's {@link Console}, and the way to its input. */
public record ConsoleLink(InputStream output, OutputStream input) implements Closeable {
    public static ConsoleLink to(Console console) {
        return new ConsoleLink(console.openOutput(), console.input());
    }

    @Override
    public void close() throws IOException {
        output.close();
    }
}
