package org.backplane.core.saved;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.core.saved.Format.BLOCK_HEADER_SIZE;
import static org.backplane.core.saved.Format.FILE_HEADER_SIZE;
import static org.backplane.core.saved.Format.PAGE_SIZE;
import static org.backplane.core.saved.Format.SECTION_HEADER_SIZE;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.state.StateTree;
import org.backplane.core.gmm.FakeMachine;
import org.backplane.core.gmm.Gmm;
import org.backplane.core.gmm.GuestRam;
import org.backplane.core.gmm.MemoryImage;
import org.backplane.core.machine.MachineState;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StateFileTest {
    private record Section(String type, int flags, ByteBuffer body) {
        static Section of(String type, int flags, int size) {
            return new Section(type, flags, ByteBuffer.wrap(randomBytes(size, size)));
        }
    }

    private static final MachineState STATE =
            new MachineState(ConfigNode.parse("saved,memory=4G"), StateTree.EMPTY.with("clock", 12345L));
    private static final long HIGH_PAGE = (4L << 30) + 511 * PAGE_SIZE;

    @TempDir
    Path folder;

    private Path file;
    private Seal seal;
    private byte[] whole;

    @BeforeEach
    void writeAFile() throws IOException {
        file = folder.resolve("machine.saved");
        seal = new Seal(folder.resolve("state/key"));
        whole = contents(Map.of(0L, page(1), HIGH_PAGE, page(2)));
        Files.write(file, whole);
    }

    @Test
    void theStateAndEveryPageComeBack() throws IOException {
        Map<Long, byte[]> pages = new TreeMap<>();
        new Random(1).longs(300, 0, 4096).forEach(number -> pages.put(number * PAGE_SIZE, page(number)));
        for (long number = 1024; number < 1536; number++) {
            pages.put(number * PAGE_SIZE, page(number));
        }
        pages.put(HIGH_PAGE, page(-1));
        Files.write(file, contents(pages));

        StateFile read = StateFile.read(file);

        assertThat(read.state()).isEqualTo(STATE);
        try (StoredPages stored = read.pages()) {
            List<Long> present = new ArrayList<>();
            for (long page = stored.nextPresent(0); page >= 0; page = stored.nextPresent(page + PAGE_SIZE)) {
                present.add(page);
                assertThat(load(stored, page)).isEqualTo(pages.get(page));
            }
            assertThat(present).isEqualTo(List.copyOf(pages.keySet()));
            assertThat(load(stored, HIGH_PAGE - PAGE_SIZE)).containsOnly(0);
        }
    }

    @Test
    void pagesOfZerosTakeNoRoom() throws IOException {
        byte[] zeros = new byte[PAGE_SIZE];

        assertThat(contents(Map.of(0L, page(1), 4096L, zeros, 1L << 30, zeros, HIGH_PAGE, page(2))))
                .isEqualTo(whole);
    }

    @Test
    void everyCutIsRefused() throws IOException {
        try (RandomAccessFile cut = new RandomAccessFile(file.toFile(), "rw")) {
            for (int length = whole.length - 1; length > 0; length--) {
                cut.setLength(length);
                assertRefused("cut off after " + length + " bytes");
            }
            cut.setLength(0);
            assertRefused("empty");
        }
    }

    @Test
    void damageToAnyByteIsRefusedAsDamage() throws IOException {
        rewrite(sections -> sections.add(1, Section.of("note", Format.OPTIONAL, 50)));
        byte[] sound = Files.readAllBytes(file);
        Random random = new Random(2);
        try (RandomAccessFile damaged = new RandomAccessFile(file.toFile(), "rw")) {
            for (int place = 0; place < sound.length; place++) {
                damaged.seek(place);
                damaged.write(sound[place] ^ random.nextInt(1, 256));
                assertRefused("damaged");
                damaged.seek(place);
                damaged.write(sound[place]);
            }
        }
        StateFile.read(file).pages().close();
    }

    @Test
    void bytesThatAreLostOrAddedAreRefused() throws IOException {
        Random random = new Random(3);
        for (int i = 0; i < 300; i++) {
            int from = random.nextInt(whole.length + 1);
            int to = random.nextInt(whole.length + 1);
            if (from != to) {
                Files.write(file, spliced(from, to));
                assertRefused("the file is");
            }
        }
        Files.write(file, Arrays.copyOf(whole, whole.length + 1));
        assertRefused("should end after " + whole.length + " bytes");
    }

    @Test
    void theLossOfAWholeSectionIsNoticed() throws IOException {
        int end = whole.length - SECTION_HEADER_SIZE;
        Files.write(file, spliced(end - SECTION_HEADER_SIZE - BLOCK_HEADER_SIZE - PAGE_SIZE, end));

        assertRefused("checksum of the header");
    }

    @Test
    void otherFilesAreRefusedForWhatTheyAre() throws IOException {
        Files.writeString(file, "Dear diary,\n".repeat(100));
        assertRefused("not a saved state");
        Files.delete(file);
        assertRefused("does not exist");
        Files.createDirectory(file);
        assertRefused("folder");
    }

    @ParameterizedTest
    @ValueSource(ints = {2, -1})
    void aNewerFormatIsRefusedByItsVersion(int version) throws IOException {
        write(version, sections());

        assertRefused("format version " + Integer.toUnsignedString(version) + ", and this Backplane reads up to 1");
    }

    @Test
    void anUnknownSectionIsPassedOverOnlyIfItSaysSo() throws IOException {
        rewrite(sections -> sections.add(2, Section.of("VRAM", Format.OPTIONAL, 1 << 20)));
        try (StoredPages pages = StateFile.read(file).pages()) {
            assertThat(load(pages, HIGH_PAGE)).isEqualTo(page(2));
        }

        rewrite(sections -> sections.add(2, Section.of("VRAM", 0, 10)));
        assertRefused("needs its section VRAM");
        rewrite(sections -> sections.add(2, Section.of("VRAM", 2 | Format.OPTIONAL, 10)));
        assertRefused("newer Backplane");
    }

    @Test
    void soundChecksumsDoNotExcuseAWrongStructure() throws IOException {
        rewrite(List::removeFirst);
        assertRefused("no section CONF");
        rewrite(sections -> sections.add(sections.get(1)));
        assertRefused("two sections HARD");
        rewrite(sections -> sections.set(2, Section.of(Format.SEAL, Format.OPTIONAL, 33)));
        assertRefused("longer than 32");
        rewrite(sections -> sections.set(1, Section.of(Format.HARDWARE, 0, 100)));
        assertRefused("malformed");
    }

    @Test
    void soundChecksumsDoNotExcuseAWrongListOfPages() throws IOException {
        for (Consumer<ByteBuffer> change : List.<Consumer<ByteBuffer>>of(
                block -> block.putLong(0, 0),
                block -> block.putLong(0, HIGH_PAGE),
                block -> block.putLong(0, -Format.BLOCK_SIZE),
                block -> block.putLong(0, 1L << 62),
                block -> block.put(Long.BYTES, (byte) 1),
                block -> block.put(BLOCK_HEADER_SIZE - 1, (byte) 0).limit(BLOCK_HEADER_SIZE),
                block -> block.limit(block.limit() - 1),
                block -> block.limit(3))) {
            rewrite(sections -> change.accept(sections.getLast().body()));
            assertRefused("list of pages");
        }
    }

    @Test
    void aPageIsCheckedAgainWhenItIsLoaded() throws IOException {
        try (StoredPages pages = StateFile.read(file).pages()) {
            Files.write(file, contents(Map.of(0L, page(1), HIGH_PAGE, page(3))));

            assertThat(load(pages, 0)).isEqualTo(page(1));
            assertThatThrownBy(() -> load(pages, HIGH_PAGE)).hasMessageContaining("has been changed");
            Files.write(file, new byte[0]);
            assertThatThrownBy(() -> load(pages, 0)).hasMessageContaining("has been cut off");
        }
    }

    @Test
    void pagesLoadOnAnInterruptedThreadAndAfterTheFileIsDeleted() throws IOException {
        try (StoredPages pages = StateFile.read(file).pages()) {
            Files.delete(file);
            Thread.currentThread().interrupt();
            try {
                assertThat(load(pages, 0)).isEqualTo(page(1));
            } finally {
                Thread.interrupted();
            }
        }
    }

    @Test
    void theSealHoldsOnlyForItsOwnerAndForWhatWasSaved() throws IOException {
        Seal another = new Seal(folder.resolve("another key"));
        assertThat(bears(seal)).isTrue();
        assertThat(bears(another)).isFalse();
        assertThat(another.make(new byte[0], new byte[0])).isPresent();
        assertThat(bears(another)).isFalse();

        rewrite(sections -> sections.set(0, encoded(Format.CONFIG, StateCodec.encode(ConfigNode.of("forged")))));
        assertThat(bears(seal)).isFalse();
        rewrite(sections -> sections.set(1, encoded(Format.HARDWARE, StateCodec.encode(StateTree.EMPTY))));
        assertThat(bears(seal)).isFalse();
        assertThat(Files.getPosixFilePermissions(folder.resolve("state/key")))
                .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    }

    @Test
    void aUserWhoCanHaveNoKeyStillSaves() throws IOException {
        seal = new Seal(file.resolve("below a file"));
        Files.write(file, contents(Map.of()));

        assertThat(bears(seal)).isFalse();
    }

    private boolean bears(Seal mark) throws IOException {
        StateFile read = StateFile.read(file);
        read.pages().close();
        return read.bears(mark);
    }

    private void assertRefused(String cause) {
        assertThatThrownBy(() -> StateFile.read(file))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(cause);
    }

    private byte[] contents(Map<Long, byte[]> pages) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (Gmm gmm = new Gmm()) {
            GuestRam ram = new FakeMachine(gmm, "saved", "memory=4G").ram;
            pages.forEach((page, bytes) -> ram.writePage(page, MemorySegment.ofArray(bytes)));
            try (MemoryImage memory = ram.capture()) {
                StateFileWriter.write(Channels.newChannel(out), STATE, memory, seal);
            }
        }
        return out.toByteArray();
    }

    /** The file up to one place, and then on from another. */
    private byte[] spliced(int from, int to) {
        return ByteBuffer.allocate(from + whole.length - to)
                .put(whole, 0, from)
                .put(whole, to, whole.length - to)
                .array();
    }

    /** Writes the file with other sections, and with checksums that fit them. */
    private void rewrite(Consumer<List<Section>> change) throws IOException {
        List<Section> sections = sections();
        change.accept(sections);
        write(Format.VERSION, sections);
    }

    private void write(int version, List<Section> sections) throws IOException {
        try (var out = Channels.newChannel(Files.newOutputStream(file))) {
            SectionWriter writer = new SectionWriter(out, version);
            for (Section section : sections) {
                writer.write(section.type(), section.flags(), section.body().duplicate());
            }
            writer.finish();
        }
    }

    /** All but the one that ends the file. */
    private List<Section> sections() {
        List<Section> sections = new ArrayList<>();
        ByteBuffer in = ByteBuffer.wrap(whole.clone()).order(ByteOrder.LITTLE_ENDIAN);
        in.position(FILE_HEADER_SIZE);
        while (in.remaining() > SECTION_HEADER_SIZE) {
            int start = in.position() + SECTION_HEADER_SIZE;
            String type = Format.getType(in);
            int flags = in.getInt();
            int length = (int) in.getLong();
            sections.add(new Section(type, flags, in.slice(start, length).order(ByteOrder.LITTLE_ENDIAN)));
            in.position(start + length);
        }
        return sections;
    }

    private static Section encoded(String type, byte[] body) {
        return new Section(type, 0, ByteBuffer.wrap(body));
    }

    private static byte[] load(StoredPages pages, long page) throws IOException {
        byte[] bytes = page(99);
        pages.read(page, MemorySegment.ofArray(bytes));
        return bytes;
    }

    private static byte[] page(long seed) {
        return randomBytes(seed, PAGE_SIZE);
    }

    private static byte[] randomBytes(long seed, int size) {
        byte[] bytes = new byte[size];
        new Random(seed).nextBytes(bytes);
        return bytes;
    }
}
