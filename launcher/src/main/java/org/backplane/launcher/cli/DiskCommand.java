package org.backplane.launcher.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Sizes;
import org.backplane.api.guest.Progress;
import org.backplane.frontends.common.ProgressBar;
import org.backplane.image.*;
import org.backplane.image.Conversion;
import org.backplane.image.Image;
import org.backplane.image.ImageOptions;
import org.backplane.image.Merge;
import org.backplane.image.NewImage;
import org.backplane.image.host.Access;
import org.backplane.image.host.FileNames;
import org.backplane.launcher.terminal.RawMode;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "disk",
        description = "Create, inspect, convert and merge disk images.",
        synopsisSubcommandLabel = "COMMAND")
final class DiskCommand {
    /** Where the parents of an existing image are. */
    static final class Parents {
        @Option(
                names = "--parent",
                paramLabel = "FILE",
                description = "Its parent, in place of the one that it names. Repeat it for the parent's parent.")
        List<Path> parents = new ArrayList<>();

        @Option(
                names = "--allow",
                paramLabel = "DIR",
                description = "Another folder in which parents and extents may lie.")
        List<Path> allowed = new ArrayList<>();

        ImageOptions options(@Nullable String format) {
            return new ImageOptions(Access.READ, format, parents, allowed);
        }
    }

    /** What a new image is like. */
    static final class Kind {
        @Option(
                names = "--format",
                paramLabel = "FORMAT",
                description = "The new image's: raw, qcow2, vdi, vhd or vmdk. Default: by its extension.")
        @Nullable
        String format;

        @Option(names = "--variant", paramLabel = "VARIANT", description = "One of that format's, such as fixed.")
        @Nullable
        String variant;

        @Option(names = "--force", description = "Replace a file of that name.")
        boolean force;

        NewImage at(Path file) {
            return new NewImage(file, format, variant, force);
        }
    }

    private static final String FORMAT_OF_INPUT = "Its format. Default: by its name and signature.";

    private final Program program;

    DiskCommand(Program program) {
        this.program = program;
    }

    @Command(name = "create", description = "Make an empty image, or a differencing one.")
    void create(
            @Parameters(paramLabel = "FILE") Path file,
            @Parameters(paramLabel = "SIZE", arity = "0..1", description = "Such as 20G. Default: the parent's.")
                    @Nullable
                    String size,
            @Mixin Kind kind,
            @Option(
                            names = "--parent",
                            paramLabel = "FILE",
                            description = "The image that shows wherever the new one is unwritten.")
                    @Nullable
                    Path parent,
            @Option(names = "--parent-format", paramLabel = "FORMAT", description = FORMAT_OF_INPUT) @Nullable
                    String parentFormat,
            @Option(
                            names = "--allow",
                            paramLabel = "DIR",
                            description = "Another folder in which the parent's own parents may lie.")
                    @Nullable
                    List<Path> allowed)
            throws IOException {
        if (parent == null) {
            if (size == null) {
                throw new BadInputException("give a SIZE, such as 20G, or a --parent");
            }
            kind.at(file).create(Sizes.parse(size));
            return;
        }
        ImageOptions options =
                ImageOptions.READ_ONLY.withFormat(parentFormat).withAllowed(allowed == null ? List.of() : allowed);
        try (Image below = Image.open(parent, options)) {
            kind.at(file).create(size == null ? below.size() : Sizes.parse(size), below);
            Path folder = FileNames.folderOf(below.members().getFirst().path());
            if (!folder.startsWith(FileNames.folderOf(file.toRealPath()))) {
                program.errors()
                        .println("backplane: the parent lies outside the folder of " + file
                                + ", so opening that takes allow=" + folder);
            }
        }
    }

    @Command(name = "info", description = "Describe an image and its parents. It may be in use.")
    void info(
            @Parameters(paramLabel = "FILE") Path file,
            @Option(names = "--format", paramLabel = "FORMAT", description = FORMAT_OF_INPUT) @Nullable String format,
            @Mixin Parents parents,
            @Option(names = "--json", description = "Print JSON.") boolean json)
            throws IOException {
        try (Image image = Image.open(file, parents.options(format).withAccess(Access.PEEK))) {
            ImageView view = ImageView.of(image.members());
            program.screen().print(json ? view.json() : view.text());
        }
    }

    @Command(name = "convert", description = "Copy an image, with all its parents, into a new one that stands alone.")
    void convert(
            @Parameters(paramLabel = "FROM") Path from,
            @Parameters(paramLabel = "TO") Path to,
            @Option(
                            names = "--from-format",
                            paramLabel = "FORMAT",
                            description = "That of FROM. Default: by its name and signature.")
                    @Nullable
                    String format,
            @Mixin Parents parents,
            @Mixin Kind kind)
            throws IOException {
        ProgressBar bar = new ProgressBar(program.errors(), () -> true);
        try (Image source = Image.open(from, parents.options(format))) {
            Conversion.convert(source, kind.at(to), onTerminal(bar));
        } finally {
            bar.finish();
        }
    }

    @Command(
            name = "merge",
            description = "Write a differencing image into its parent. That spoils the parent's other children.")
    void merge(
            @Parameters(paramLabel = "CHILD") Path child,
            @Option(names = "--format", paramLabel = "FORMAT", description = FORMAT_OF_INPUT) @Nullable String format,
            @Mixin Parents parents)
            throws IOException {
        ProgressBar bar = new ProgressBar(program.errors(), () -> true);
        Path parent;
        try {
            parent = Merge.intoParent(child, parents.options(format), onTerminal(bar));
        } finally {
            bar.finish();
        }
        program.screen().println("Merged into " + parent + ". Use that from now on; " + child + " can be deleted.");
    }

    /** Scripts get silence. */
    private static Progress onTerminal(ProgressBar bar) {
        return RawMode.isTerminal(2) ? bar : Progress.NONE;
    }
}
