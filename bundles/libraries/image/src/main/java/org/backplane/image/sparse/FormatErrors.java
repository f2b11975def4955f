package org.backplane.image.sparse;

import java.io.IOException;
import org.backplane.api.config.BadInputException;
import org.backplane.image.format.Blueprint;
import org.backplane.image.format.HostFile;
import org.jspecify.annotations.Nullable;

/** The errors for a file that cannot be used. Each names the file. */
public final class FormatErrors {
    private FormatErrors() {}

    /** For damage that is found while a file is opened. */
    public static BadInputException damaged(HostFile file, String what) {
        return new BadInputException(file.path() + " is damaged: " + what);
    }

    /** For damage that is found while it is in use. */
    public static IOException broken(HostFile file, String what) {
        return new IOException(file.path() + " is damaged: " + what);
    }

    public static BadInputException unsupported(HostFile file, String feature) {
        return new BadInputException(file.path() + " uses " + feature + ", which Backplane does not support");
    }

    public static BadInputException cannotCreate(HostFile file, String why) {
        return new BadInputException("cannot create " + file.path() + ": " + why);
    }

    /** Checks a blueprint for a format whose parents are of its own kind, or of any if {@code parentFormat} is null. */
    public static void check(HostFile file, Blueprint blueprint, long maxSize, @Nullable String parentFormat) {
        if (blueprint.size() > maxSize) {
            throw cannotCreate(file, "this kind of image holds at most " + (maxSize >> 30) + " GiB");
        }
        Blueprint.Parent parent = blueprint.parent();
        if (parent != null && parentFormat != null && !parent.format().equals(parentFormat)) {
            throw cannotCreate(
                    file,
                    "its parent must be a %s image too, but %s is %s; qcow2 takes any parent"
                            .formatted(parentFormat, parent.name(), parent.format()));
        }
    }
}
