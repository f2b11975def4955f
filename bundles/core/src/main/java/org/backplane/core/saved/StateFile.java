package org.backplane.core.saved;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.backplane.api.config.BadInputException;
import org.backplane.core.machine.MachineState;
import org.backplane.core.saved.SectionReader.Section;

/** What a saved-state file holds. Whoever closes its {@link #pages} closes the file. */
final class StateFile {
    private final Map<String, byte[]> bodies;
    private final MachineState state;
    private final StoredPages pages;

    private StateFile(Map<String, byte[]> bodies, StoredPages pages, Attachments attachments) {
        this.bodies = bodies;
        this.pages = pages;
        this.state = new MachineState(
                StateCodec.decodeConfig(body(Format.CONFIG)),
                StateCodec.decodeTree(body(Format.HARDWARE)),
                attachments.streams());
    }

    /**
     * Reads and checks all of a file.
     *
     * @throws BadInputException with what is wrong
     */
    static StateFile read(Path path) throws IOException {
        checkReadable(path);
        RandomAccessFile file = new RandomAccessFile(path.toFile(), "r");
        StoredPages pages = new StoredPages(path, file);
        try {
            Attachments attachments = new Attachments(file.getChannel());
            return new StateFile(
                    readSections(new SectionReader(file.getChannel()), pages, attachments), pages, attachments);
        } catch (IOException | RuntimeException | Error e) {
            pages.close();
            throw e;
        }
    }

    MachineState state() {
        return state;
    }

    StoredPages pages() {
        return pages;
    }

    boolean bears(Seal seal) {
        return bodies.containsKey(Format.SEAL)
                && seal.matches(body(Format.CONFIG), body(Format.HARDWARE), body(Format.SEAL));
    }

    private static void checkReadable(Path path) {
        if (Files.isDirectory(path)) {
            throw new BadInputException("it is a folder, not a saved state");
        }
        if (!Files.isRegularFile(path)) {
            throw new BadInputException(
                    Files.exists(path)
                            ? "it is not a regular file, which it must be for pages to load on demand"
                            : "the file does not exist");
        }
        if (!Files.isReadable(path)) {
            throw new BadInputException("permission to read it is denied");
        }
    }

    /** Returns the bodies of the sections that occur once. */
    private static Map<String, byte[]> readSections(SectionReader reader, StoredPages pages, Attachments attachments)
            throws IOException {
        Map<String, byte[]> bodies = new HashMap<>();
        while (!bodies.containsKey(Format.END)) {
            Section section = reader.next();
            if ((section.flags() & ~Format.OPTIONAL) != 0) {
                throw SectionReader.tooNew("its section " + section.type() + " has flags that are not known here");
            }
            switch (section.type()) {
                case Format.CONFIG, Format.HARDWARE -> keep(bodies, section, reader, StateCodec.MAX_BYTES);
                case Format.SEAL -> keep(bodies, section, reader, Seal.SIZE);
                case Format.END -> keep(bodies, section, reader, 0);
                case Format.RAM -> pages.add(section, reader);
                case Format.ATTACHMENT -> attachments.add(section, reader);
                default -> {
                    if (!section.isOptional()) {
                        throw SectionReader.tooNew(
                                "the machine needs its section " + section.type() + ", which is not known here");
                    }
                    reader.finish(section);
                }
            }
        }
        reader.expectEnd();
        return bodies;
    }

    private static void keep(Map<String, byte[]> bodies, Section section, SectionReader reader, int limit)
            throws IOException {
        if (bodies.containsKey(section.type())) {
            throw SectionReader.damaged("it has two sections " + section.type());
        }
        bodies.put(section.type(), reader.readAll(section, limit));
    }

    private byte[] body(String type) {
        byte[] body = bodies.get(type);
        if (body == null) {
            throw SectionReader.damaged("it has no section " + type);
        }
        return body;
    }
}
