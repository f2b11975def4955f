package org.backplane.image.formats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.charset.Charset;
import java.util.stream.IntStream;
import org.backplane.api.config.BadInputException;
import org.backplane.image.format.Layer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** VMDK descriptors as people have them. */
class DescriptorTest {
    private final MemoryFolder files = new MemoryFolder();

    private static String descriptor(String encoding, String name) {
        return """
            # Disk DescriptorFile
            version=1
            encoding="%s"
              cid = 1a2b   # short
            parentCID=ffffffff
            createType="custom"

            # RW 99 FLAT "commented out" 0
            RW 2 FLAT "%2$s" 1
            rw\t3\tzero
            RW 1 VMFS "%2$s" # the first sector
            ddb.comment = "a = b"
            """.formatted(encoding, name);
    }

    @ParameterizedTest
    @CsvSource({
        "a b-flat.vmdk, UTF-8, UTF-8, false, CRLF",
        "a #1=b.vmdk, UTF-8, UTF-8, true, CR",
        "Büro….vmdk, windows-1252, windows-1252, false, CRLF",
        "Büro.vmdk, windows-1252, UTF-8, false, LF",
        "Büro.vmdk, UTF-8, windows-1252, false, LF",
        "表示.vmdk, Shift_JIS, Shift_JIS, false, CRLF",
        "Büro.vmdk, no such thing, UTF-16LE, true, CRLF",
        "Büro.vmdk, UTF-8, UTF-16BE, true, LF"
    })
    void isReadAndKeptAsItWasSaved(String name, String declared, Charset actual, boolean bom, String lineEnd)
            throws IOException {
        String text = (bom ? "\ufeff" : "")
                + descriptor(declared, name)
                        .replace("\n", lineEnd.replace("CR", "\r").replace("LF", "\n"));
        files.file("disk").write(0, MemorySegment.ofArray(text.getBytes(actual)));
        for (int sector = 0; sector < 3; sector++) {
            files.file(name)
                    .write(sector * 512L, MemorySegment.ofArray(new byte[512]).fill((byte) (sector + 1)));
        }
        Layer layer = files.open("vmdk", true);
        byte[] content = new byte[(int) layer.size()];
        layer.read(0, MemorySegment.ofArray(content));
        assertThat(IntStream.range(0, content.length / 512)
                        .map(i -> content[i * 512])
                        .toArray())
                .containsExactly(2, 3, 0, 0, 0, 1);
        assertThat(layer.revision()).contains("00001a2b");

        layer.write(0, MemorySegment.ofArray(new byte[512]), (_, _) -> {});
        String cid = layer.revision().orElseThrow().substring(4);
        assertThat(cid).isNotEqualTo("1a2b");
        byte[] saved = new byte[(int) files.file("disk").length()];
        files.file("disk").read(0, MemorySegment.ofArray(saved));
        assertThat(new String(saved, actual)).isEqualTo(text.replace("1a2b", cid));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            RW 1 FLAT "a                      | is not like
            RW -1 FLAT "a" 0                  | is not like
            RW 1 FLAT "a" -1                  | is not like
            RW 1 FLAT "a" 0x10                | is not like
            RW 1 FLAT a b 0                   | is not like
            WR 1 FLAT "a" 0                   | neither a setting
            RW 1 FLAT                         | names no file
            RW 99999999999999 ZERO            | more than
            RW 9 FLAT "a" 0                   | its descriptor says 4608
            RW 1 FLAT "disk" 0                | already uses
            RW 1 SESPARSE "a"                 | type SESPARSE
            NOACCESS 1 ZERO                   | NOACCESS
            CID=xyz;RW 1 ZERO                 | CID is not
            parentCID=12345678;RW 1 ZERO      | parentFileNameHint
            version=1                         | no extent
            """)
    void aMistakeIsNamed(String lines, String complaint) throws IOException {
        String text = "# Disk DescriptorFile\n" + lines.replace(';', '\n');
        files.file("disk").write(0, MemorySegment.ofArray(text.getBytes(UTF_8)));
        files.file("a").setLength(512);
        assertThatThrownBy(() -> files.open("vmdk", false))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(complaint);
    }
}
