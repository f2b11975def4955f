package org.backplane.image;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.backplane.api.config.BadInputException;
import org.backplane.image.format.*;
import org.backplane.image.format.Format;
import org.backplane.image.host.*;
import org.jspecify.annotations.Nullable;

/**
 * An image that is to be made.
 *
 * @param format null to go by the extension
 * @param variant null for the format's usual one
 * @param replaces whether files of the same names may be replaced
 */
public record NewImage(
        Path file, @Nullable String format, @Nullable String variant, boolean replaces) {
    public static NewImage at(Path file) {
        return new NewImage(file, null, null, false);
    }

    public NewImage withFormat(@Nullable String format) {
        return new NewImage(file, format, variant, replaces);
    }

    public NewImage withVariant(@Nullable String variant) {
        return new NewImage(file, format, variant, replaces);
    }

    /**
     * Makes an image of zeros, whose size is rounded up to whole sectors.
     *
     * @throws BadInputException if the file exists, or the format cannot be like that
     */
    public void create(long size) throws IOException {
        create(size, null);
    }

    /** Makes a differencing image, which shows {@code parent} wherever it has not been written. */
    public void create(long size, @Nullable Image parent) throws IOException {
        try (Draft draft = new Draft(this, parent == null ? List.of() : parent.files())) {
            draft.create(size, parent == null ? null : parent.members().getFirst());
            draft.publish(true);
        }
    }

    Format chooseFormat() {
        if (format != null) {
            return Formats.named(format);
        }
        return Formats.byExtension(file)
                .orElseThrow(() -> new BadInputException("the name " + file + " does not tell the format; end it in ."
                        + String.join(", .", Formats.names()) + ", or give --format"));
    }

    String chooseVariant() {
        Format chosen = chooseFormat();
        if (variant != null && !chosen.variants().contains(variant)) {
            throw BadInputException.unknown(chosen.name() + " variant", variant, chosen.variants());
        }
        return Objects.requireNonNullElse(variant, chosen.variants().getFirst());
    }
}
