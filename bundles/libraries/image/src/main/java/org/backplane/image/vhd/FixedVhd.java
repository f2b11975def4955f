package org.backplane.image.vhd;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.UUID;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.Layer;
import org.backplane.image.sparse.FlatFile;

/** An open fixed VHD: the disk's sectors, and then a footer that never changes. */
final class FixedVhd extends FlatFile implements Layer {
    private final UUID id;

    FixedVhd(HostFile file, Footer footer) {
        super(file, 0, footer.size());
        id = footer.id();
    }

    @Override
    public SequencedMap<String, String> facts() {
        return new LinkedHashMap<>(Map.of("variant", "fixed"));
    }

    @Override
    public Optional<String> id() {
        return Optional.of(id.toString());
    }

    @Override
    public Optional<String> whyReadOnly() {
        return Optional.empty();
    }
}
