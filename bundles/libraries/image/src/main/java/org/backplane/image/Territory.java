package org.backplane.image;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.image.host.FileNames;
import org.backplane.image.host.Refusals;

/** The folder trees in which the files that an image names may lie. Otherwise an image could show a guest any file. */
final class Territory {
    private static final Pattern WINDOWS_ABSOLUTE = Pattern.compile("(?s)([A-Za-z]:|\\\\\\\\).*");

    private final List<Path> roots = new ArrayList<>();

    /** @throws BadInputException if one of the folders is missing */
    Territory(List<Path> allowed) throws IOException {
        for (Path folder : allowed) {
            roots.add(real(folder));
        }
    }

    /** The real path of a file that the user named, whose folder is thereby allowed. */
    Path admit(Path file) throws IOException {
        Path real = real(file);
        // Naming one device of the host does not offer the others.
        if (Files.isRegularFile(real)) {
            roots.add(FileNames.folderOf(real));
        }
        return real;
    }

    boolean contains(Path real) {
        return roots.stream().anyMatch(real::startsWith);
    }

    /**
     * The real path of a file that an image names, or empty if there is none.
     *
     * @param role what the file is to the image, such as "parent"
     * @throws BadInputException if it lies outside
     */
    Optional<Path> find(Path image, String role, String name) throws IOException {
        Path folder = FileNames.folderOf(image);
        Optional<Path> found = existing(FileNames.resolve(folder, name));
        if (found.isEmpty() && name.contains("\\") && !isWindowsAbsolute(name)) {
            found = existing(FileNames.resolve(folder, name.replace('\\', '/')));
        }
        return confined(found, image, role, name);
    }

    /** Like {@link #find}, for an image that has moved: the file beside it that has the name's last part, in any case. */
    Optional<Path> findBeside(Path image, String role, String name) throws IOException {
        String last = name.substring(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1);
        Path folder = FileNames.folderOf(image);
        Optional<Path> found = existing(FileNames.resolve(folder, last));
        if (found.isEmpty()) {
            try (Stream<Path> files = Files.list(folder)) {
                found = files.filter(file -> FileNames.nameOf(file).equalsIgnoreCase(last))
                        .min(Comparator.naturalOrder())
                        .flatMap(Territory::existing);
            }
        }
        return confined(found.filter(file -> !file.equals(image) && Files.isRegularFile(file)), image, role, name);
    }

    static boolean isWindowsAbsolute(String name) {
        return WINDOWS_ABSOLUTE.matcher(name).matches();
    }

    static Path real(Path path) throws IOException {
        try {
            return path.toRealPath();
        } catch (FileSystemException e) {
            throw Refusals.ofOpening(path, e);
        }
    }

    static Optional<Path> existing(Path path) {
        try {
            return Optional.of(path.toRealPath());
        } catch (IOException _) {
            return Optional.empty();
        }
    }

    /** How the user allows a folder, in both spellings. */
    static String howToAllow(Path folder) {
        String name = FileNames.printable(folder.toString());
        return "allow=" + name + " (for 'backplane disk', --allow " + name + ")";
    }

    private Optional<Path> confined(Optional<Path> found, Path image, String role, String name) {
        if (found.isPresent() && !contains(found.get())) {
            throw new BadInputException(image + ": its " + role + " '" + FileNames.printable(name)
                    + "' lies outside the image's folder; if you trust the image, add "
                    + howToAllow(FileNames.folderOf(found.get())));
        }
        return found;
    }
}
