package org.backplane.it.desktop;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.backplane.it.EchoKernel;
import org.backplane.testing.Backplane;
import org.backplane.testing.Result;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the commands do without an agent. {@link DesktopSoak} has the rest. */
class DesktopCommandsIT {
    @TempDir
    private static Path folder;

    @AutoClose
    private static Backplane backplane;

    @BeforeAll
    static void start() throws Exception {
        String kernel = EchoKernel.writeTo(folder.resolve("echo")).toString();
        backplane = Backplane.start();
        backplane.boot("--name", "plain", "--memory", "64M", "--kernel", kernel);
        backplane.boot("--name", "desk", "--memory", "64M", "--kernel", kernel, "--clipboard", "guest-to-host");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            guest:clipboard plain get                | start it with --clipboard MODE
            guest:drop plain FOLDER/echo             | start it with --drag-and-drop MODE
            guest:clipboard desk set text            | guest-to-host, so the host cannot write
            guest:drop desk FOLDER/echo              | disabled, so no file goes
            guest:clipboard desk paste               | must be one of get, set, mode
            guest:clipboard desk mode both           | must be one of disabled
            guest:clipboard desk get text            | write get [
            guest:clipboard desk set text --file a   | write get [
            guest:clipboard desk set --image FOLDER/echo | is not a PNG image
            guest:drop desk FOLDER                   | is a folder
            guest:drop desk FOLDER/none              | there is no file
            """)
    void aRefusalIsOneLineThatSaysWhy(String command, String reason) throws IOException {
        Result result = backplane.shell(command.replace("FOLDER", folder.toString()));

        assertThat(result.status()).isNotZero();
        assertThat(result.errors()).hasLineCount(1).contains(reason);
    }

    @Test
    void modesThatWereChangedAreSaved() throws IOException {
        Path saved = folder.resolve("saved");
        backplane
                .shell("vm:fork desk twin; guest:clipboard twin mode disabled; guest:drop twin --mode host-to-guest")
                .text();

        backplane
                .shell("vm:save twin %1$s; vm:start --name restored --restore %1$s".formatted(saved))
                .text();

        assertThat(backplane
                        .shell("guest:clipboard restored mode; guest:drop restored")
                        .text())
                .isEqualTo("disabled\nhost-to-guest");
    }
}
