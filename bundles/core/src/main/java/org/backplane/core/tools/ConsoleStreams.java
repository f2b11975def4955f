package org.backplane.core.tools;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.driver.StandardStreams;
import org.backplane.api.pdm.Task;
import org.backplane.core.bus.Resource;
import org.backplane.core.console.ConsoleBuffer;
import org.jspecify.annotations.Nullable;

/** One driver's use of its machine's console. */
public final class ConsoleStreams implements StandardStreams, Resource {
    private final ConsoleBuffer console;
    private final List<Task> listeners = new ArrayList<>();
    private boolean active;

    public ConsoleStreams(ConsoleBuffer console) {
        this.console = console;
    }

    @Override
    public int write(byte[] data, int offset, int length) {
        return console.write(data, offset, length);
    }

    @Override
    public int peek(byte[] into) {
        return console.peek(into);
    }

    @Override
    public void consume(int count) {
        console.consume(count);
    }

    @Override
    public void onReady(Task task) {
        listeners.add(task);
        if (active) {
            console.addListener(task);
        }
    }

    @Override
    public void activate(@Nullable Resource predecessor) {
        active = true;
        listeners.forEach(console::addListener);
    }

    @Override
    public void release() {
        active = false;
        listeners.forEach(console::removeListener);
    }
}
