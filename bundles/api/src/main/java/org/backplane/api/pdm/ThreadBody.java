package org.backplane.api.pdm;

import java.io.IOException;
import org.osgi.annotation.versioning.ConsumerType;

/** One turn of a thread's loop. */
@ConsumerType
@FunctionalInterface
public interface ThreadBody {
    /** Waits for something to do, and does it. The wait must end when the thread is interrupted. */
    void step() throws IOException, InterruptedException;
}
