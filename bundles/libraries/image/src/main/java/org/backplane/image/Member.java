package org.backplane.image;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Sizes;
import org.backplane.image.format.*;
import org.backplane.image.format.Format;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.Layer;
import org.backplane.image.host.*;
import org.jspecify.annotations.Nullable;

/** One image of a chain, with the files that it has open. */
public final class Member {
    /** Beyond any disk, and far from where sums of offsets overflow. */
    static final long MAX_SIZE = 1L << 50;

    private final Path path;
    private final Format format;
    private final Layer layer;
    private final MemberFiles files;

    private Member(Path path, Format format, Layer layer, MemberFiles files) {
        this.path = path;
        this.format = format;
        this.layer = layer;
        this.files = files;
    }

    /** Opens the image at a real path. If that fails, it closes {@code files}. */
    static Member open(MemberFiles files, @Nullable String statedFormat) throws IOException {
        try {
            HostFile file = files.openMain();
            Path path = file.path();
            if (file.length() == 0) {
                throw new BadInputException(path + " is empty; make an image with 'backplane disk create'");
            }
            Format format = statedFormat == null ? FormatRule.decide(file) : Formats.named(statedFormat);
            Layer layer = format.equals(Formats.RAW)
                    ? Formats.RAW.open(file, FormatRule.guard(file, statedFormat != null))
                    : format.open(file, files);
            if (layer.size() < 0 || layer.size() > MAX_SIZE) {
                throw new BadInputException(path + ": its size of " + Long.toUnsignedString(layer.size())
                        + " bytes is absurd; the limit is " + Sizes.format(MAX_SIZE));
            }
            if (files.isWritable() && layer.whyReadOnly().isPresent()) {
                throw new BadInputException(path + " cannot be written: "
                        + layer.whyReadOnly().get() + "; use it with readonly, or convert it");
            }
            return new Member(path, format, layer, files);
        } catch (IOException | RuntimeException e) {
            files.close();
            throw e;
        }
    }

    /** The real path of its main file. */
    public Path path() {
        return path;
    }

    public Format format() {
        return format;
    }

    public Layer layer() {
        return layer;
    }

    /** The main file first. */
    public List<Path> files() {
        return files.paths();
    }

    /** The length of its files without their holes. */
    public long usedBytes() throws IOException {
        return files.usedBytes();
    }

    MemberFiles hostFiles() {
        return files;
    }
}
