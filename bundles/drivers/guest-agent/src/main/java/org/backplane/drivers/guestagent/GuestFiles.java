package org.backplane.drivers.guestagent;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.backplane.api.agent.GuestFile;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.Progress;

/**
 * Files in the guest. The agent can only read and write them, so the rest is done by the guest's own tools. A copy
 * travels as one tar archive, which costs no round trip and no process for each file.
 */
final class GuestFiles {
    private static final String MAKE_SCRATCH = """
            folder=/var/tmp; [ -w $folder ] || folder=/tmp
            mktemp $folder/backplane.XXXXXX || exit
            [ ! -d "$1" ] || echo folder""";
    private static final Pattern SCRATCH = Pattern.compile("(/[\\w./]{1,64})\n(folder\n)?");

    /** A file is reached through a link, since GNU tar reads escapes in the names that it is given. */
    private static final String PACK = """
            if [ -d "$1" ]; then cd "$1" && exec tar -cf "$2" .; exit; fi
            stat -L "$1" >/dev/null || exit
            case $1 in /*) file=$1 ;; *) file=$PWD/$1 ;; esac
            ln -s "$file" "$2.link" && cd / && exec tar -chf "$2" ".$2.link\"""";

    private static final String UNPACK = "cd \"$1\" && exec tar -xpf \"$2\"";
    private static final String REMOVE_SCRATCH = "rm -f \"$1\" \"$1.link\"";

    /** A name may hold anything but a slash, so slashes enclose it. */
    private static final String LIST = """
            [ -d "$1" ] || exec stat -c '%f %s %Y .//' "$1"
            cd "$1" && exec find . -mindepth 1 -maxdepth 1 -exec stat -c '%f %s %Y %n/' {} +""";

    private static final Pattern ENTRY =
            Pattern.compile("\\G(\\p{XDigit}{1,4}) (\\d{1,18}) (-?\\d{1,15}) \\./([^/]*)/\n");

    private record Scratch(String path, boolean subjectIsFolder) {}

    private final Conversation agent;
    private final Processes processes;

    GuestFiles(Conversation agent) {
        this.agent = agent;
        processes = new Processes(agent);
    }

    void copyTo(Path source, String target, Progress progress) throws IOException, InterruptedException {
        Path real = source.toRealPath();
        if (!Files.isDirectory(real) && !Files.isRegularFile(real)) {
            throw new BadInputException(source + " is neither a file nor a folder");
        }
        long total = Packer.sizeOf(real);
        Scratch scratch = makeScratch(target);
        try {
            String folder = scratch.subjectIsFolder() ? operand(target) : parentOf(operand(target));
            String name = scratch.subjectIsFolder() ? nameOf(source) : RawNames.ofText(nameOf(target));
            if (!scratch.subjectIsFolder()) {
                requireFolder(target.endsWith("/") && !Files.isDirectory(real) ? operand(target) : folder);
            }
            try (RemoteFile file = RemoteFile.open(agent, scratch.path(), "w")) {
                OutputStream archive = file.output();
                new Packer(archive, done -> progress.report("Copying " + source, done, total)).pack(real, name);
                archive.flush();
            }
            processes.script(UNPACK, folder, scratch.path());
        } finally {
            processes.tidyUp(REMOVE_SCRATCH, scratch.path());
        }
    }

    void copyFrom(String source, Path target, Progress progress) throws IOException, InterruptedException {
        Path place = placeOf(source, target);
        Scratch scratch = makeScratch(source);
        try {
            processes.script(PACK, operand(source), scratch.path());
            try (RemoteFile file = RemoteFile.open(agent, scratch.path(), "r")) {
                long size = file.measure();
                if (size
                        > Files.getFileStore(Objects.requireNonNullElse(place.getParent(), place))
                                .getUsableSpace()) {
                    throw Failures.failed(target + " has no room for the " + (size >> 20) + "M of " + source);
                }
                new Unpacker(place)
                        .unpack(file.input(), size, done -> progress.report("Copying " + source, done, size));
            }
        } finally {
            processes.tidyUp(REMOVE_SCRATCH, scratch.path());
        }
    }

    /** The copy's name on the host comes from the caller alone. */
    private static Path placeOf(String source, Path target) throws IOException {
        if (!Files.isDirectory(target)) {
            Path absolute = target.toAbsolutePath();
            return Objects.requireNonNull(absolute.getParent()).toRealPath().resolve(absolute.getFileName());
        }
        String name = nameOf(source);
        return Set.of("", ".", "..").contains(name)
                ? target.toRealPath()
                : target.toRealPath().resolve(RawNames.toPath(RawNames.ofText(name)));
    }

    List<GuestFile> list(String path) throws IOException, InterruptedException {
        String listing = processes.script(LIST, operand(path));
        List<GuestFile> files = new ArrayList<>();
        int end = 0;
        for (Matcher entry = ENTRY.matcher(listing); entry.find(); end = entry.end()) {
            int mode = Integer.parseInt(entry.group(1), 16);
            String name = entry.group(4);
            if (name.equals(".") || name.equals("..")) {
                throw Failures.malformed();
            }
            files.add(new GuestFile(
                    name.isEmpty() ? nameOf(path) : name,
                    kindOf(mode),
                    Long.parseLong(entry.group(2)),
                    mode & 07777,
                    Instant.ofEpochSecond(Long.parseLong(entry.group(3)))));
        }
        if (end != listing.length()) {
            throw Failures.malformed();
        }
        return files.stream().sorted(Comparator.comparing(GuestFile::name)).toList();
    }

    private static GuestFile.Kind kindOf(int mode) {
        return switch (mode & 0170000) {
            case 0100000 -> GuestFile.Kind.FILE;
            case 0040000 -> GuestFile.Kind.FOLDER;
            case 0120000 -> GuestFile.Kind.LINK;
            default -> GuestFile.Kind.OTHER;
        };
    }

    void makeFolder(String path) throws IOException, InterruptedException {
        processes.script("exec mkdir -p \"$1\"", operand(path));
    }

    void remove(String path) throws IOException, InterruptedException {
        processes.script("[ -d \"$1\" ] && [ ! -L \"$1\" ] && exec rmdir \"$1\"; exec rm \"$1\"", operand(path));
    }

    void removeTree(String path) throws IOException, InterruptedException {
        processes.script("exec rm -r \"$1\"", operand(path));
    }

    private void requireFolder(String path) throws IOException, InterruptedException {
        if (!processes.script("[ ! -d \"$1\" ] || echo folder", path).startsWith("folder")) {
            throw Failures.failed("the guest has no folder " + path);
        }
    }

    private Scratch makeScratch(String subject) throws IOException, InterruptedException {
        Matcher made = SCRATCH.matcher(processes.script(MAKE_SCRATCH, operand(subject)));
        if (!made.matches()) {
            throw Failures.malformed();
        }
        return new Scratch(made.group(1), made.group(2) != null);
    }

    /** A path that no program takes for an option. */
    private static String operand(String path) {
        if (path.isEmpty()) {
            throw new BadInputException("a path in the guest cannot be empty");
        }
        return path.startsWith("/") ? path : "./" + path;
    }

    private static String parentOf(String path) {
        return path.replaceFirst("[^/]+/*\\z", "");
    }

    private static String nameOf(String path) {
        String trimmed = path.replaceFirst("/+\\z", "");
        return trimmed.substring(trimmed.lastIndexOf('/') + 1);
    }

    /** As with {@code cp}, a source that ends in a dot stands for what is in it. */
    private static String nameOf(Path source) {
        Path name = source.getFileName();
        return name == null || Set.of("", "..").contains(name.toString()) ? "." : RawNames.of(name);
    }
}
