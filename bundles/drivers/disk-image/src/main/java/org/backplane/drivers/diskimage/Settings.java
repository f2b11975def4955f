package org.backplane.drivers.diskimage;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.backplane.api.config.Config;
import org.backplane.api.config.Key;
import org.backplane.image.ImageOptions;
import org.jspecify.annotations.Nullable;

/** What the keys of a {@code disk-image} say. */
record Settings(
        Path file,
        @Nullable String format,
        @Nullable Path parent,
        @Nullable Path allowed,
        boolean readOnly,
        boolean temporary) {
    static final Key<Path> FILE = Key.path("file", "the image");
    static final Key<String> FORMAT = Key.text(
                    "format", "raw, qcow2, vdi, vhd or vmdk; by default its name and signature decide")
            .optional();
    static final Key<Boolean> READONLY = Key.flag("readonly", "the guest cannot write to it");
    static final Key<Boolean> TEMPORARY =
            Key.flag("temporary", "the guest's writes are thrown away when the machine ends");
    static final Key<Path> PARENT = Key.path("parent", "the image below it, in place of the one that it names")
            .optional();
    static final Key<Path> ALLOW = Key.path("allow", "a folder beyond its own where its parents and extents may lie")
            .optional();

    static Settings of(Config config) {
        return new Settings(
                config.get(FILE).toAbsolutePath(),
                config.find(FORMAT).orElse(null),
                config.find(PARENT).orElse(null),
                config.find(ALLOW).orElse(null),
                config.get(READONLY),
                config.get(TEMPORARY));
    }

    /** Reads what {@link #toMap} gave. */
    static Settings of(Map<String, String> values) {
        return of(Config.check("disk-image", List.of(FILE, FORMAT, PARENT, ALLOW, READONLY, TEMPORARY), values));
    }

    /** How the image is opened, in the JDK's classes. */
    Map<String, String> toMap() {
        Map<String, String> values = new HashMap<>(Map.of(FILE.name(), file.toString()));
        values.compute(FORMAT.name(), (_, _) -> format);
        values.compute(PARENT.name(), (_, _) -> Objects.toString(parent, null));
        values.compute(ALLOW.name(), (_, _) -> Objects.toString(allowed, null));
        return values;
    }

    ImageOptions options() {
        return ImageOptions.READ_ONLY
                .withFormat(format)
                .withParents(parent == null ? List.of() : List.of(parent))
                .withAllowed(allowed == null ? List.of() : List.of(allowed));
    }

    Claims.Role role() {
        return readOnly || temporary ? Claims.Role.VIEWER : Claims.Role.WRITER;
    }
}
