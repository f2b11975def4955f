package org.backplane.frontends.guest.debian;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.Progress;

/** A folder of package files. They are known by their contents, whatever a browser has called them. */
record FolderSource(Path folder) implements PackageSource {
    @Override
    public String name() {
        return "the folder '" + folder + "'";
    }

    @Override
    public PackageIndex index(Progress progress) throws IOException {
        if (!Files.isDirectory(folder)) {
            throw new BadInputException("'" + folder + "' is neither a folder nor a URL. " + HOW_TO_NAME_ONE);
        }
        List<PackageEntry> entries = new ArrayList<>();
        try (DirectoryStream<Path> files = Files.newDirectoryStream(folder, "[!.]*.deb")) {
            for (Path file : files) {
                entries.add(new Deb(file).entry().with("Filename", file.toString()));
            }
        }
        return new PackageIndex(name(), entries);
    }

    @Override
    public List<Deb> fetch(List<PackageEntry> packages, Progress progress) {
        return packages.stream()
                .map(entry -> new Deb(Path.of(entry.field("Filename"))))
                .toList();
    }
}
