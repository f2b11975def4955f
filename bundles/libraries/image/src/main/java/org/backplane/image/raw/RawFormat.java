package org.backplane.image.raw;

import java.io.IOException;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.image.format.*;
import org.backplane.image.format.Blueprint;
import org.backplane.image.format.Format;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.HostFiles;
import org.backplane.image.format.Layer;

/** A disk's bytes as they are. It has no signature, so it is what a file is when it is nothing else. */
public final class RawFormat implements Format {
    public static final String NAME = "raw";

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public List<String> extensions() {
        return List.of("raw", "img", "iso");
    }

    @Override
    public List<String> variants() {
        return List.of("sparse");
    }

    @Override
    public boolean recognises(HostFile file) {
        return false;
    }

    @Override
    public Layer open(HostFile file, HostFiles others) throws IOException {
        return open(file, (_, _) -> {});
    }

    /** Opens an image whose first and last sectors change only when {@code guard} agrees. */
    public Layer open(HostFile file, RawGuard guard) throws IOException {
        return new RawLayer(file, guard);
    }

    @Override
    public void create(HostFile file, HostFiles others, Blueprint blueprint) throws IOException {
        if (blueprint.parent() != null) {
            throw new BadInputException("a raw image cannot have a parent; use qcow2");
        }
        file.setLength(blueprint.size());
    }
}
