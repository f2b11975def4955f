package org.backplane.launcher;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.backplane.launcher.control.ControlClient;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The files of one running platform, in a folder that only its owner can enter. */
public record RunDirectory(Path path, long pid) {
    private static final Logger LOG = LoggerFactory.getLogger(RunDirectory.class);
    private static final Pattern NAME = Pattern.compile("(\\d{1,18})-\\d+");

    /** Makes one for this process, and clears away those of platforms that were killed. */
    static RunDirectory create(Home home) {
        home.create();
        try {
            list(home).stream().filter(RunDirectory::isAbandoned).forEach(RunDirectory::delete);
            long pid = ProcessHandle.current().pid();
            return new RunDirectory(Files.createTempDirectory(home.run(), pid + "-"), pid);
        } catch (IOException e) {
            throw home.unusable(e);
        }
    }

    public static List<RunDirectory> list(Home home) throws IOException {
        if (!Files.isDirectory(home.run())) {
            return List.of();
        }
        try (Stream<Path> folders = Files.list(home.run())) {
            return folders.<RunDirectory>mapMulti((folder, found) -> {
                        Matcher name = NAME.matcher(folder.getFileName().toString());
                        if (name.matches()) {
                            found.accept(new RunDirectory(folder, Long.parseLong(name.group(1))));
                        }
                    })
                    .sorted(Comparator.comparingLong(RunDirectory::pid))
                    .toList();
        }
    }

    public Path controlSocket() {
        return path.resolve("control");
    }

    Path bundleCache() {
        return path.resolve("cache");
    }

    /** A platform in another container has a process id that means nothing here, but its socket answers. */
    private boolean isAbandoned() {
        return Files.isWritable(path) && ProcessHandle.of(pid).isEmpty() && !ControlClient.answers(controlSocket());
    }

    void delete() {
        try {
            deleteTree(path);
        } catch (IOException | UncheckedIOException e) {
            LOG.info("Could not delete {}", path, e);
        }
    }

    /** Deletes a folder and all in it, following no link. */
    public static void deleteTree(Path folder) throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.toList().reversed()) {
                Files.deleteIfExists(file);
            }
        }
    }
}
