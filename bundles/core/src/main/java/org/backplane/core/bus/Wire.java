package org.backplane.core.bus;

import java.util.List;
import java.util.Optional;
import org.backplane.api.device.InterruptLine;
import org.jspecify.annotations.Nullable;

/** A device's wire to an interrupt input. It has a level of its own, which reaches the input only while connected. */
public final class Wire implements InterruptLine, Resource {
    private final InterruptInputs inputs;
    private final int input;
    private volatile boolean level;
    private boolean connected;
    private boolean driving;

    public Wire(InterruptInputs inputs, int input) {
        this.inputs = inputs;
        this.input = input;
    }

    @Override
    public void set(boolean raised) {
        if (raised != level) {
            inputs.section().enter();
            try {
                level = raised;
                drive();
            } finally {
                inputs.section().leave();
            }
        }
    }

    @Override
    public boolean isRaised() {
        return level;
    }

    public void connect(boolean connect) {
        inputs.section().enter();
        try {
            connected = connect;
            drive();
        } finally {
            inputs.section().leave();
        }
    }

    @Override
    public Optional<Object> save() {
        return Optional.of(level);
    }

    @Override
    public void load(Object stored) {
        set((Boolean) stored);
    }

    /** The predecessor lets go only afterwards, so the input sees no edge. */
    @Override
    public void activate(@Nullable Resource predecessor) {
        connect(true);
    }

    @Override
    public void reset() {
        set(false);
    }

    @Override
    public void silence() {
        connect(false);
    }

    @Override
    public void release() {
        connect(false);
    }

    @Override
    public List<String> describe() {
        return List.of("irq " + input);
    }

    private void drive() {
        if (driving != (level && connected)) {
            driving = !driving;
            inputs.wireChanged(input, driving);
        }
    }
}
