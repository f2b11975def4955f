package org.backplane.image.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Random;
import java.util.stream.IntStream;
import org.backplane.api.config.BadInputException;
import org.backplane.image.NewImage;
import org.backplane.image.format.Below;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.Layer;
import org.backplane.image.format.Run;
import org.backplane.image.sparse.Bytes;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Headers and tables that are wrong, one field at a time. */
class DamageTest {
    private static final MemorySegment DATA =
            MemorySegment.ofArray(new byte[1024]).fill((byte) 3);
    private static final Below NOTHING = (_, into) -> into.fill((byte) 0);

    private final Path folder;

    DamageTest(@TempDir Path folder) {
        this.folder = folder;
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            qcow2 |    0 | 00               | signature
            qcow2 |    7 | 01               | qcow version 1
            qcow2 |    8 | 7f               | backing_file_offset
            qcow2 |   14 | 010000ffffff     | backing_file_size
            qcow2 |   23 | 28               | cluster_bits is 40
            qcow2 |   24 | 80               | its size is
            qcow2 |   35 | 02               | encryption
            qcow2 |   36 | 7f               | L1 table's size
            qcow2 |   41 | 01               | L1 table at byte
            qcow2 |   45 | 01               | refcount table at byte 65536 overlaps its L1 table
            qcow2 |   55 | 08               | not aligned
            qcow2 |   56 | 7f               | refcount_table_clusters
            qcow2 |   60 | 7f               | nb_snapshots
            qcow2 |   79 | 04               | external data file
            qcow2 |   79 | 10               | extended L2
            qcow2 |   78 | 01               | incompatible feature 8
            qcow2 |   99 | 07               | refcount_order
            qcow2 |  100 | 7f               | header_length
            qcow2 | 196613 | 03             | overlaps its L1 table
            vdi   |   64 | 00               | signature
            vdi   |   70 | 02               | VDI version 2.1
            vdi   |   76 | 09               | image type
            vdi   |  340 | 00000000         | block map's offset
            vdi   |  344 | 00020000         | data offset
            vdi   |  360 | 0010             | sector size
            vdi   |  375 | 7f               | disk size
            vdi   |  376 | 01               | power of two
            vdi   |  383 | ff               | extra size
            vdi   |  387 | 7f               | number of blocks
            vdi   |  512 | 00000000         | same place
            vdi   |  512 | 07000000         | past the end
            vhd   |   13 | 02               | VHD version 2
            vhd   |   16 | 7f               | dynamic disk header at byte
            vhd   |   48 | 7f               | current size
            vhd   |   51 | 01               | too small for its current size
            vhd   |   63 | 07               | disk type
            vhd   |  512 | 00               | cookie
            vhd   |  528 | 7f               | block allocation table at byte
            vhd   |  540 | 7f               | number of table entries
            vhd   |  547 | 01               | power of two
            vhd   | 1536 | 00000001         | sector bitmap at byte 512 overlaps
            vhd   | 1536 | 7f000000         | past the end
            vmdk  |    0 | 434f5744         | COWD
            vmdk  |    4 | 09               | VMDK version 9
            vmdk  |   19 | 7f               | capacity
            vmdk  |   20 | 03               | power of two
            vmdk  |   35 | 7f               | descriptor's offset
            vmdk  |   43 | 7f               | descriptor's size
            vmdk  |   47 | 7f               | entries in a grain table
            vmdk  |   55 | 7f               | redundant grain directory
            vmdk  |   56 | 02               | overlaps its descriptor
            vmdk  |   56 | ffffffffffffffff | footer is missing
            vmdk  |   71 | 7f               | overhead
            vmdk  |   75 | 0a               | line ends
            vmdk  |   77 | 02               | compression algorithm 2
            """)
    void isRefusedByName(String format, int position, String bytes, String complaint) throws IOException {
        MemoryFolder files = withData(format);
        patch(files, format, position, HexFormat.of().parseHex(bytes));
        assertThatThrownBy(() -> files.open(format, true))
                .isInstanceOf(BadInputException.class)
                .hasMessageStartingWith("disk ")
                .hasMessageContaining(complaint);
    }

    @ParameterizedTest
    @ValueSource(strings = {"qcow2", "vdi", "vhd", "vmdk"})
    void anyWordOfMetadataMayBeAnything(String format) throws IOException {
        MemoryFolder pristine = withData(format);
        int[][] ranges = switch (format) {
            case "qcow2" -> new int[][] {{0, 112}, {1 << 16, 16}, {2 << 16, 16}, {3 << 16, 8}, {(4 << 16) + 256, 8}};
            case "vdi" -> new int[][] {{64, 20}, {340, 52}, {512, 16}};
            case "vhd" -> new int[][] {{0, 64}, {512, 36}, {1536, 8}};
            default -> new int[][] {{0, 80}, {21 * 512, 4}, {26 * 512, 4}, {27 * 512 + 128, 4}};
        };
        for (int[] range : ranges) {
            for (int position = range[0]; position < range[0] + range[1]; position += 4) {
                for (int value : new int[] {0, 1, 1 << 8, 1 << 16, 1 << 24, 1 << 30, 1 << 31, -1, -129}) {
                    MemoryFolder files = pristine.crashed(1, new Random(1));
                    patch(
                            files,
                            format,
                            position,
                            ByteBuffer.allocate(4).putInt(value).array());
                    Throwable thrown = catchThrowable(() -> use(files.open(format, true)));
                    if (thrown != null) {
                        assertThat(thrown)
                                .as("%x at %s", value, position)
                                .isInstanceOfAny(BadInputException.class, IOException.class)
                                .hasMessageStartingWith("disk ");
                    }
                }
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"qcow2, 262400, 8000000000030000, L1 table", "vmdk, 13952, 01000000, grain"})
    void aMapCannotSteerAWriteIntoMetadata(String format, int position, String entry, String victim)
            throws IOException {
        MemoryFolder files = withData(format);
        patch(files, format, position, HexFormat.of().parseHex(entry));
        Layer layer = files.open(format, true);
        assertThatThrownBy(() -> layer.write(Specimen.MIDDLE, DATA, NOTHING))
                .hasMessageContaining("overlaps its " + victim);
    }

    @ParameterizedTest
    @ValueSource(strings = {"qcow2", "vdi", "vhd", "vmdk"})
    void aFileThatWasCutShortIsNotReadAsZeros(String format) throws IOException {
        MemoryFolder files = withData(format);
        files.file("disk").setLength(files.file("disk").length() - (64 << 10));
        assertThatThrownBy(() -> files.open(format, false).read(Specimen.MIDDLE, MemorySegment.ofArray(new byte[512])))
                .hasMessageContaining("cut short");
    }

    private static void use(Layer layer) throws IOException {
        if (layer.size() > Specimen.MIDDLE + DATA.byteSize()
                && layer.whyReadOnly().isEmpty()) {
            if (layer.runAt(Specimen.MIDDLE, 512).kind() == Run.Kind.DATA) {
                layer.read(Specimen.MIDDLE, MemorySegment.ofArray(new byte[512]));
            }
            layer.write(Specimen.MIDDLE - 512, DATA, NOTHING);
            layer.finish();
        }
    }

    /** A VHD's checksums are put right, so that the field itself is judged. */
    private static void patch(MemoryFolder files, String format, int position, byte[] bytes) throws IOException {
        HostFile file = files.file("disk");
        file.write(position, MemorySegment.ofArray(bytes));
        if (format.equals("vhd")) {
            for (int[] part : new int[][] {{0, 512, 64}, {512, 1024, 36}}) {
                ByteBuffer content =
                        Bytes.read(file, part[0], part[1], ByteOrder.BIG_ENDIAN).putInt(part[2], 0);
                int sum = IntStream.range(0, part[1])
                        .map(i -> content.get(i) & 0xff)
                        .sum();
                Bytes.write(file, part[0], content.putInt(part[2], ~sum));
            }
        }
    }

    private MemoryFolder withData(String format) throws IOException {
        NewImage.at(folder.resolve("disk")).withFormat(format).create(Specimen.SIZE);
        MemoryFolder files = MemoryFolder.copyOf(folder);
        Layer layer = files.open(format, true);
        layer.write(Specimen.MIDDLE, DATA, NOTHING);
        layer.finish();
        return files;
    }
}
