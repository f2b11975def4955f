package org.backplane.image;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.backplane.image.host.*;
import org.backplane.image.host.FileNames;
import org.backplane.image.host.OpenFile;
import org.backplane.image.host.OpenFiles;

/**
 * A file beside a child while it is merged. The merge changes the parent's revision with its first write, and if it is
 * cut short, this is what lets the child be opened all the same.
 */
final class MergeNote {
    private MergeNote() {}

    static void write(Member child, Member parent) throws IOException {
        if (exists(child, parent)) {
            return;
        }
        delete(child);
        try (OpenFile note = new OpenFiles().create(pathOf(child))) {
            note.write(0, MemorySegment.ofArray(text(child, parent)));
            note.sync();
        }
        OpenFiles.syncFolder(FileNames.folderOf(child.path()));
    }

    static boolean exists(Member child, Member parent) throws IOException {
        Path note = pathOf(child);
        byte[] text = text(child, parent);
        return Files.isRegularFile(note)
                && Files.size(note) == text.length
                && Arrays.equals(Files.readAllBytes(note), text);
    }

    static void delete(Member child) throws IOException {
        Files.deleteIfExists(pathOf(child));
    }

    private static Path pathOf(Member child) {
        return FileNames.resolve(FileNames.folderOf(child.path()), FileNames.nameOf(child.path()) + ".merging");
    }

    private static byte[] text(Member child, Member parent) {
        return "backplane merge 1\nchild %s\nparent %s\n"
                .formatted(child.layer().id().orElse("-"), parent.layer().id().orElse("-"))
                .getBytes(UTF_8);
    }
}
