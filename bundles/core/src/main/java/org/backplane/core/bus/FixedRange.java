package org.backplane.core.bus;

import java.util.List;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.jspecify.annotations.Nullable;

/** Ports or addresses that a device answers wherever the guest puts anything else. */
public final class FixedRange implements Resource {
    private final String kind;
    private final AddressSpace space;
    private final AddressSpace.Mapping mapping;

    /**
     * Claims a range.
     *
     * @param taken the ranges that the same instance has so far, which are not on the bus yet
     * @throws BadInputException if another has some of it
     */
    public FixedRange(
            String kind, AddressSpace space, String owner, long first, Region region, List<FixedRange> taken) {
        this.kind = kind;
        this.space = space;
        this.mapping = new AddressSpace.Mapping(owner, first, region, true);
        boolean twice = taken.stream().anyMatch(own -> own.space.equals(space) && own.mapping.overlaps(mapping));
        Optional<String> rival = twice ? Optional.of(owner) : space.rivalOf(mapping);
        if (rival.isPresent()) {
            throw new BadInputException(name() + " overlap those of " + rival.get());
        }
    }

    public String name() {
        return "%s 0x%x-0x%x".formatted(kind, mapping.first(), mapping.end() - 1);
    }

    @Override
    public void activate(@Nullable Resource predecessor) {
        space.add(mapping);
    }

    @Override
    public void release() {
        space.remove(mapping);
    }

    @Override
    public List<String> describe() {
        return List.of(name());
    }
}
