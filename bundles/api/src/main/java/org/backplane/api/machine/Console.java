package org.backplane.api.machine;

import java.io.InputStream;
import java.io.OutputStream;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The user's end of a machine's standard input and output, where the {@code stdio} driver leads. With no viewer the
 * guest never waits, and the latest output is kept. A slow viewer slows the guest's output, and loses none of it.
 */
@ProviderType
public interface Console {
    /**
     * Opens a view of the output, which starts with what was kept. It ends after the last byte of a machine that is off.
     * Any number may be open; close each when done, which also ends a read that is waiting.
     */
    InputStream openOutput();

    /**
     * The machine's input. A write blocks while the guest is far behind, and fails once the machine is off. Closing the
     * stream does nothing.
     */
    OutputStream input();
}
