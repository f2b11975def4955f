package org.backplane.core.bus;

import java.util.List;
import org.backplane.api.device.MovablePorts;
import org.jspecify.annotations.Nullable;

/** Ports that a device moves as its guest tells it to. The device's own state says where they are. */
public final class MovableRange implements MovablePorts, Resource {
    private static final int PORTS = 0x1_0000;

    private final AddressSpace space;
    private final String owner;
    private final Region region;
    private AddressSpace.@Nullable Mapping mapping;
    private boolean active;

    public MovableRange(AddressSpace space, String owner, Region region) {
        this.space = space;
        this.owner = owner;
        this.region = region;
    }

    @Override
    public void moveTo(int first) {
        if (first < 0 || first > PORTS - region.size()) {
            hide();
        } else if (mapping == null || mapping.first() != first) {
            hide();
            mapping = new AddressSpace.Mapping(owner, first, region, false);
            show();
        }
    }

    @Override
    public void hide() {
        if (active && mapping != null) {
            space.remove(mapping);
        }
        mapping = null;
    }

    @Override
    public void activate(@Nullable Resource predecessor) {
        active = true;
        // The guest must find the ports answering between now and the successor's own move.
        if (predecessor instanceof MovableRange earlier && earlier.active) {
            mapping = earlier.mapping == null
                    ? null
                    : new AddressSpace.Mapping(owner, earlier.mapping.first(), region, false);
        }
        show();
    }

    @Override
    public void release() {
        hide();
        active = false;
    }

    @Override
    public List<String> describe() {
        return mapping == null ? List.of() : List.of("ports 0x%x-0x%x".formatted(mapping.first(), mapping.end() - 1));
    }

    private void show() {
        if (active && mapping != null) {
            space.add(mapping);
        }
    }
}
