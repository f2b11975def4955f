package org.backplane.api.driver;

import org.backplane.api.pdm.Task;
import org.osgi.annotation.versioning.ProviderType;

/** A machine's standard input and output, which the core buffers. Nothing here blocks. */
@ProviderType
public interface StandardStreams {
    /** Takes as much output as there is room for, and returns how much that was. */
    int write(byte[] data, int offset, int length);

    /** Copies waiting input without consuming it, and returns how much. */
    int peek(byte[] into);

    /** Consumes input that {@link #peek} has shown. */
    void consume(int count);

    /** Schedules a task whenever input has arrived, or there is room again after a short {@link #write}. */
    void onReady(Task task);
}
