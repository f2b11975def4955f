package org.backplane.drivers.character;

import java.io.FileOutputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import org.backplane.api.config.Config;
import org.backplane.api.config.Key;
import org.backplane.api.driver.DriverContext;

/** The file that a driver writes to. It has no buffer, so it is complete whenever someone looks at it. */
final class OutputFile {
    static final Key<Path> FILE = Key.path("file", "the file to write");
    static final Key<Boolean> APPEND = Key.flag("append", "keep what the file holds");

    private OutputFile() {}

    static OutputStream open(DriverContext context) {
        Config config = context.config();
        // Not a channel, which the interrupt of a writing thread would close.
        return context.hostResource(
                "file",
                FileOutputStream.class,
                () -> new FileOutputStream(config.get(FILE).toFile(), config.get(APPEND)));
    }
}
