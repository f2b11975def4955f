package org.backplane.frontends.guest.debian;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.backplane.api.guest.Progress;
import org.jspecify.annotations.Nullable;

/** A place to get Debian's packages from. */
public sealed interface PackageSource permits AptSource, FolderSource, MirrorSource {
    /** The environment variable with which a user names a source. */
    String VARIABLE = "BACKPLANE_DEBIAN";

    String HOW_TO_NAME_ONE = "Set " + VARIABLE + " to the URL of a Debian mirror, or to a folder that holds the .deb"
            + " files of busybox-static and of a kernel (linux-image-VERSION-amd64).";

    /**
     * The source that the user has named, or else the host's apt.
     *
     * @param cache a folder for downloads, which the caller has to itself for now
     */
    static PackageSource named(@Nullable String setting, Path cache) {
        if (setting == null || setting.isBlank()) {
            return new AptSource(cache);
        }
        return setting.strip().matches("(?i)https?://.*")
                ? new MirrorSource(setting.strip(), cache)
                : new FolderSource(Path.of(setting));
    }

    /** What to call this source in a message. */
    String name();

    PackageIndex index(Progress progress) throws IOException, InterruptedException;

    /** The files of packages from this source's index, in the same order. */
    List<Deb> fetch(List<PackageEntry> packages, Progress progress) throws IOException, InterruptedException;
}
