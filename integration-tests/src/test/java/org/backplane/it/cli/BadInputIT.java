package org.backplane.it.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.backplane.it.EchoKernel;
import org.backplane.it.Jars;
import org.backplane.testing.Result;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BadInputIT {
    @TempDir
    Path directory;

    @BeforeEach
    void writeFiles() throws IOException {
        EchoKernel.writeTo(directory.resolve("echo"));
        Files.writeString(directory.resolve("notes.txt"), "This is no kernel.\n".repeat(100));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            --kernel absent                          | absent          | not exist
            --kernel notes.txt                       | notes.txt       | bzImage
            --kernel echo --initrd absent            | absent          | not exist
            --device nonsense                        | nonsense        | uart
            --kernel echo --device debug-exit,size=1 | size            | port
            --memory lots                            | lots            | 512M
            --kernel echo --cpus 0                   | cpus            | from 1
            --kernel echo --engine steam             | steam           | soft
            --kernel echo --engine soft,turbo=on     | turbo           | translate
            --serial pigeon                          | pigeon          | stdio
            --initrd echo                            | --initrd        | --kernel
            --kernel echo -- true                    | --kernel        | demo guest
            --memroy 1G                              | --memroy        | --memory
            --receive 0 --memory 1G                  | --memory        | sender
            --receive 0 --secret-file absent         | absent          | no such file
            uname                                    | uname           | --
            """)
    void runExitsWithTwoAndNamesTheCauseAndTheCureInOneLine(String arguments, String cause, String cure)
            throws Exception {
        Result result = Running.complete(Running.backplane(directory, "run", arguments.split(" ", -1)), "");

        assertThat(result.errors()).hasLineCount(1).contains(cause).containsIgnoringCase(cure);
        assertThat(result.output()).isEmpty();
        assertThat(result.status()).isEqualTo(2);
    }

    @Test
    void tooLittleMemoryIsRefusedOnceTheDemoGuestIsMade() throws Exception {
        Result result = Running.complete(Running.backplane(directory, "run", "--memory", "16M"), "");

        // With an empty cache, lines of progress come first.
        assertThat(result.errors().lines().dropWhile(line -> !line.startsWith("backplane: ")))
                .singleElement()
                .asString()
                .contains("16M", "needs");
        assertThat(result.output()).isEmpty();
        assertThat(result.status()).isEqualTo(2);
    }

    @Test
    void theStackTraceOfAnErrorIsInTheLog() throws Exception {
        Running.complete(Running.backplane(directory, "run", "--kernel", "absent"), "");

        try (var logs = Files.list(directory.resolve("home/logs"))) {
            assertThat(logs)
                    .singleElement()
                    .satisfies(log -> assertThat(log).content().contains("BadInputException", "\tat org.backplane."));
        }
        assertThat(directory.resolve("home/run")).isEmptyDirectory();
    }

    @Test
    void aFileInPlaceOfTheHomeIsRefusedAndKept() throws Exception {
        Files.writeString(directory.resolve("home"), "precious");

        Result result = Running.complete(Running.backplane(directory, "run"), "");

        assertThat(result.errors()).hasLineCount(1).contains("--home");
        assertThat(result.status()).isEqualTo(2);
        assertThat(directory.resolve("home")).hasContent("precious");
    }

    @Test
    void doctorFindsNothingWrongUntilABundleCannotStart() throws Exception {
        assertThat(Running.complete(Running.backplane(directory, "doctor"), "").text())
                .containsPattern("OK +Machines .*soft");

        Files.write(directory.resolve("home/deploy/card.jar"), Jars.tallyThatImports(1, "org.example.absent"));
        Result result = Running.complete(Running.backplane(directory, "doctor"), "");

        assertThat(result.output()).containsPattern("FAIL +Bundles +org.backplane.test.tally");
        assertThat(result.status()).isEqualTo(1);
    }
}
