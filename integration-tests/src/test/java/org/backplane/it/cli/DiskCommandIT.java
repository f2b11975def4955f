package org.backplane.it.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.backplane.testing.Result;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DiskCommandIT {
    @TempDir
    Path directory;

    /** The shell makes the name, so that the test does not depend on its own locale. */
    @Test
    void aChainIsMadeDescribedMergedAndConvertedInTheCLocale() throws Exception {
        Result result = script("""
                base=$(printf 'b\\303\\244se.vdi')
                disk create "$base" 4M --variant fixed
                disk create child.qcow2 --parent "$base"
                qemu-io -c 'write -P 7 1M 64k' child.qcow2 >/dev/null
                disk convert child.qcow2 flat.vmdk
                disk info child.qcow2 --json
                disk merge child.qcow2 >/dev/null
                qemu-img compare -q flat.vmdk "$base"
                qemu-io -c 'read -P 7 1M 64k' "$base" >/dev/null""");

        assertThat(result.errors()).isEmpty();
        assertThat(result.status()).isZero();
        JsonObject child = JsonParser.parseString(result.output()).getAsJsonObject();
        assertThat(child.get("format").getAsString()).isEqualTo("qcow2");
        assertThat(child.get("size").getAsLong()).isEqualTo(4 << 20);
        assertThat(child.getAsJsonObject("parent").get("file").getAsString()).endsWith("/bäse.vdi");
        assertThat(child.getAsJsonObject("parent").get("variant").getAsString()).isEqualTo("fixed");
    }

    @Test
    void aTerminalShowsTheProgress() throws Exception {
        Files.write(directory.resolve("from.raw"), new byte[4 << 20]);

        try (Running running = Running.onTerminal(directory, "disk convert from.raw to.qcow2")) {
            running.expect("25%");
            running.expect("100%");
            running.expect("status 0");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            info absent.vdi                     | absent.vdi: no such file
            create a.qcow2                      | SIZE
            create a.vdi 1M --variant streaming | dynamic, fixed
            """)
    void badInputGivesOneLineAndStatusTwo(String arguments, String cause) throws Exception {
        Result result = script("disk " + arguments);

        assertThat(result.errors()).hasLineCount(1).contains(cause);
        assertThat(result.status()).isEqualTo(2);
        assertThat(directory).isEmptyDirectory();
    }

    private Result script(String lines) throws IOException, InterruptedException {
        ProcessBuilder shell = new ProcessBuilder(
                "sh",
                "-ec",
                "disk() { \"$0\" disk \"$@\"; }\n" + lines,
                Running.program().toString());
        shell.environment().put("LC_ALL", "C");
        return Running.complete(shell.directory(directory.toFile()), "");
    }
}
