package org.backplane.drivers.guestagent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;
import org.backplane.api.agent.GuestAgentException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArchivesTest {
    private static final String TREE = """
            mkdir -p tree/locked && cd tree && long=$(printf '%0200d' 0)
            echo a >"$(printf 'not\\377utf8')"; echo b >'two
            lines\\n+%41'; echo c >locked/$long; echo d >-rf; ln -- -rf hard; ln -s ../tree/locked/$long link; ln -s /no/such absolute
            chmod 750 ./-rf; chmod 555 locked; find . -exec touch -hd @1000000000 {} +""";
    private static final String DESCRIBE =
            "find . -mindepth 1 \\( -type l -printf '%p %l\\n' \\) -o -printf '%p %y %m %T@\\n' -type f -exec cat {} \\; | sort | od -c";

    @TempDir
    Path folder;

    private String sh(String script) throws Exception {
        Process shell = new ProcessBuilder("sh", "-ec", script)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(shell.getInputStream().readAllBytes(), StandardCharsets.ISO_8859_1);
        assertThat(shell.waitFor()).as(output).isZero();
        return output;
    }

    private void unpack(byte[] archive) throws IOException {
        new Unpacker(folder.resolve("copy")).unpack(new ByteArrayInputStream(archive), archive.length, _ -> {});
    }

    /** Entries are {@code NAME}, {@code NAME/}, {@code NAME>TARGET} for a symbolic link and {@code NAME=FILE} for a hard one. */
    private byte[] archive(String entries) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (TarArchiveOutputStream tar = new TarArchiveOutputStream(bytes)) {
            tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_GNU);
            for (String text : entries.replace("HERE", folder.toString()).split(" ", -1)) {
                String[] names = text.split("[>=]", -1);
                byte kind = text.contains(">")
                        ? TarConstants.LF_SYMLINK
                        : text.contains("=") ? TarConstants.LF_LINK : TarConstants.LF_NORMAL;
                TarArchiveEntry entry = new TarArchiveEntry(names[0], kind, true);
                entry.setLinkName(names.length > 1 ? names[1] : "");
                entry.setMode(06755);
                tar.putArchiveEntry(entry);
                tar.closeArchiveEntry();
            }
        }
        return bytes.toByteArray();
    }

    @Test
    void whatTarPacksComesOutTheSame() throws Exception {
        sh(TREE + "; tar -cf ../tree.tar .");
        unpack(Files.readAllBytes(folder.resolve("tree.tar")));
        unpack(Files.readAllBytes(folder.resolve("tree.tar")));
        assertThat(sh("cd copy; " + DESCRIBE)).isEqualTo(sh("cd tree; " + DESCRIBE));
    }

    @Test
    void tarUnpacksWhatIsPackedTheSame() throws Exception {
        sh(TREE);
        try (OutputStream archive = Files.newOutputStream(folder.resolve("tree.tar"))) {
            new Packer(archive, _ -> {}).pack(folder.resolve("tree"), "copy");
        }
        assertThat(sh("tar -xpf tree.tar; cd copy; " + DESCRIBE)).isEqualTo(sh("cd tree; " + DESCRIBE));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "./ ../outside/kept",
                "./ a/ a/../../outside/new",
                "./ HERE/outside/new",
                "./ a>../outside a/new",
                "./ a>HERE/outside a/b/",
                "./ a=../outside/kept",
                "./ a>../outside b=a/kept",
                "./ .>../outside",
                "a>outside"
            })
    void noEntryLeadsOutsideTheCopy(String entries) throws Exception {
        sh("mkdir outside; echo mine >outside/kept");
        assertThatThrownBy(() -> unpack(archive(entries))).isInstanceOf(GuestAgentException.class);
        assertThat(sh("ls outside; cat outside/kept")).isEqualTo("kept\nmine\n");
    }

    @Test
    void aLinkInTheWayIsReplacedAndNotFollowed() throws Exception {
        sh("mkdir -m 711 outside; echo mine >outside/kept");
        unpack(archive("./ a>../outside/kept a b>../outside b/ b/kept"));
        assertThat(sh("stat -c %a outside; cat outside/kept; stat -c '%F %a' copy/a"))
                .isEqualTo("711\nmine\nregular empty file 755\n");
    }

    @Test
    void anArchiveThatIsShorterThanWasSaidIsRefused() throws IOException {
        byte[] archive = archive("./ a b");
        InputStream start = new ByteArrayInputStream(archive, 0, 1024);
        assertThatThrownBy(() -> new Unpacker(folder).unpack(start, archive.length, _ -> {}))
                .hasMessageContaining("cut off");
    }

    @Test
    void aNameWithoutEndIsNotKeptInMemory() {
        byte[] archive = new byte[1 << 20];
        TarArchiveEntry name = new TarArchiveEntry("././@LongLink", TarConstants.LF_GNUTYPE_LONGNAME);
        name.setSize(1L << 30);
        name.writeEntryHeader(archive);
        assertThatThrownBy(() -> unpack(archive)).hasMessageContaining("cut off or damaged");
    }
}
