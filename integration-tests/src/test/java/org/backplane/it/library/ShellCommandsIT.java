package org.backplane.it.library;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.backplane.it.EchoKernel.PROMPT;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.backplane.api.machine.Machine.Status;
import org.backplane.api.machine.Machines;
import org.backplane.frontends.common.Shell;
import org.backplane.it.Build;
import org.backplane.it.EchoKernel;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.backplane.testing.Result;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ShellCommandsIT {
    private Path directory;
    private Path kernel;
    private Backplane backplane;
    private Guest guest;

    @BeforeAll
    void startPlatform(@TempDir Path directory) throws IOException {
        this.directory = directory;
        kernel = EchoKernel.writeTo(directory.resolve("echo"));
        backplane = Backplane.start(Build.jar("example-rot13"), Build.jar("example-edu"));
    }

    @BeforeEach
    void boot() throws Exception {
        guest = backplane.boot("--name", "box", "--memory", "64M", "--kernel", kernel.toString());
        guest.waitFor(PROMPT);
    }

    @AfterEach
    void powerOff() {
        guest.close();
    }

    @AfterAll
    void stopPlatform() throws IOException {
        backplane.close();
    }

    private String shell(String line) throws IOException {
        return backplane.shell(line).text();
    }

    private JsonElement json(String line) throws IOException {
        return JsonParser.parseString(shell(line + " --json"));
    }

    private JsonObject named(String name, JsonElement array) {
        return array.getAsJsonArray().asList().stream()
                .map(JsonElement::getAsJsonObject)
                .filter(item -> item.get("name").getAsString().equals(name))
                .findFirst()
                .orElseThrow();
    }

    @Test
    void snapshotsShowAsATreeAndARevertKeepsTheConsole() throws Exception {
        shell("vm:snapshot box first; vm:snapshot box second; pdm:insert box serial0 rot13");
        shell("vm:revert box first; vm:snapshot box 'third one'");

        assertThat(shell("vm:snapshots box").lines().skip(1).map(line -> line.replaceAll("  +\\d.*", "")))
                .containsExactly("first", "  second", "  third one *");
        JsonObject third = named("third one", json("vm:snapshots box"));
        assertThat(third.get("parent").getAsString()).isEqualTo("first");
        assertThat(third.get("current").getAsBoolean()).isTrue();
        guest.type("plain\n");
        guest.waitFor("plain");
        assertThat(shell("vm:snapshot --delete box second; vm:snapshots box")).doesNotContain("second");
        assertThat(backplane.shell("vm:revert box second").errors()).contains("valid: first, third one");
    }

    @Test
    void lonePercentSignsAndQuotedApostrophesAreText() throws IOException {
        assertThat(shell("echo loss=5% \"it's 6%\" '7%' 8\\% %((2 + 9) % 4)")).isEqualTo("loss=5% it's 6% 7% 8% 3");
    }

    @Test
    void aForkHasAConsoleOfItsOwn() throws Exception {
        assertThat(shell("vm:fork box twin")).isEqualTo("twin");

        try (Guest twin = backplane.adopt(backplane.service(Machines.class).get("twin"))) {
            twin.type("one\n");
            guest.type("other\n");
            twin.waitFor("one");
            guest.waitFor("other");
            assertThat(twin.console()).doesNotContain("other");
            assertThat(guest.console()).doesNotContain("one");
        }
    }

    @Test
    void listAndInfoReportAMachineAsTextAndAsJson() throws IOException {
        assertThat(shell("vm:list")).containsPattern("box +running +64M");
        assertThat(shell("vm:info box")).containsPattern("memory +64M");
        assertThat(named("box", json("vm:list")).get("memoryBytes").getAsLong()).isEqualTo(64 << 20);
        assertThat(json("vm:info box").getAsJsonObject().get("status").getAsString())
                .isEqualTo("running");
    }

    @Test
    void pauseResumeResetAndPoweroffDoWhatTheySay() throws Exception {
        shell("vm:pause box");
        assertThat(guest.machine().status()).isEqualTo(Status.PAUSED);
        shell("vm:resume box; vm:reset box");
        guest.waitFor(PROMPT);
        shell("vm:poweroff box");
        assertThat(guest.machine().status()).isEqualTo(Status.OFF);
    }

    @Test
    void aSoftResetKeepsTheDevicesStateAndAPlainOneDoesNot() throws IOException {
        shell("vm:pause box; vm:reset --soft box");
        assertThat(shell("pdm:info box uart0")).containsPattern("state.thrEmptyPending +true");
        shell("vm:reset box");
        assertThat(shell("pdm:info box uart0")).containsPattern("state.thrEmptyPending +false");
    }

    @Test
    void startTakesTheOptionsOfRunAndKeepsTheirWordsAsTyped() throws Exception {
        shell("cd '" + directory + "'; vm:start --name 007 --paused --kernel echo --append 1e3 --append 'a=b c'");
        try {
            assertThat(json("vm:info 007")
                            .getAsJsonObject()
                            .get("uptimeSeconds")
                            .getAsDouble())
                    .isZero();
            assertThat(shell("vm:list")).containsPattern("007 +paused");
            assertThat(shell("pdm:info 007 direct-boot0")).contains("append=1e3 a=b c", "kernel=" + kernel);
        } finally {
            shell("vm:poweroff 007");
        }
    }

    @Test
    void treeShowsEachInstanceWithItsStateBundleAndVersion() throws IOException {
        assertThat(shell("pdm:tree box"))
                .containsPattern(
                        "uart0 +ready +org.backplane.device.serial 0\\.1\\.0.*\n +uart0/0 \\(serial0\\).*\n +stdio +ready");
        JsonObject chain = named("uart0/0", named("uart0", json("pdm:tree box")).get("chains"));
        assertThat(named("stdio", chain.get("drivers")).get("bundle").getAsString())
                .isEqualTo("org.backplane.driver.character");
    }

    @Test
    void attachAndDetachChangeTheTree() throws IOException {
        assertThat(shell("pdm:attach box edu dma-bits=32")).isEqualTo("edu1");
        assertThat(shell("pdm:info box edu1")).contains("dma-bits=32", "state.liveness");
        assertThat(json("pdm:info box edu1")
                        .getAsJsonObject()
                        .getAsJsonObject("state")
                        .keySet())
                .contains("liveness");

        shell("pdm:detach box edu1");
        assertThat(shell("pdm:tree box")).doesNotContain("edu1");
    }

    @Test
    void insertRemoveAndReplaceChangeALiveChain() throws Exception {
        shell("pdm:insert box serial0 rot13");
        guest.type("hello");
        guest.waitFor("uryyb");

        shell("pdm:remove box uart0/0 rot13");
        guest.type("plain");
        guest.waitFor("plain");

        shell("pdm:replace box serial0 file 'file=" + directory.resolve("out") + "'; vm:reset box");
        await().untilAsserted(() -> assertThat(directory.resolve("out")).hasContent(PROMPT));
    }

    @Test
    void typesThreadsLocksAndQueuesReport() throws IOException {
        assertThat(shell("pdm:types")).containsPattern("driver +tee").containsPattern("engine +soft");
        assertThat(shell("pdm:types uart")).containsPattern("port +0x3f8");
        assertThat(named("edu", json("pdm:types")).get("traits").toString()).contains("auto-attach");
        assertThat(shell("pdm:threads box")).containsPattern("box +core");
        assertThat(shell("pdm:locks")).contains("uart0");
        assertThat(json("pdm:locks box").getAsJsonArray()).isNotEmpty();
        assertThat(shell("pdm:queues")).startsWith("VM");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            vm:pause absent                      | 2 | box
            vm:pause                             | 2 | VM
            vm:list --jsno                       | 2 | --json
            vm:start --name box --kernel absent  | 2 | box
            pdm:attach box nonsense              | 2 | edu
            pdm:attach box edu colour=red        | 2 | dma-bits
            pdm:detach box absent                | 2 | uart0
            pdm:insert box absent rot13          | 2 | serial0
            pdm:insert box serial0 tee           | 2 | file
            nonsense                             | 2 | help
            update 9999                          | 2 | lb
            cat absent                           | 1 | absent
            install absent.jar                   | 1 | absent.jar
            start 9999                           | 2 | 9999
            """)
    void aLineThatFailsSaysWhyInOneLineAndHasAStatus(String line, int status, String mention) throws IOException {
        Result result = backplane.shell(line);

        assertThat(result.errors()).hasLineCount(1).contains(mention);
        assertThat(result.status()).isEqualTo(status);
    }

    @Test
    void helpCoversOurCommandsAndGogosOwn() throws IOException {
        assertThat(shell("help")).containsPattern("vm:pause +Stop").contains("lb", "scr:");
        assertThat(shell("help vm:start")).contains("--memory").isEqualTo(shell("vm:start --help"));
        assertThat(shell("help lb")).contains("list all installed bundles");
    }

    @Test
    void gogosOwnCommandsPipesAndVariablesWork() throws IOException {
        assertThat(shell("lb -s | grep backplane.core")).hasLineCount(1).contains("Active");
        assertThat(shell("scr:list")).contains("UartType");
        assertThat(shell("name = box; vm:info $name | grep status")).containsPattern("status +running");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            vm:pa                           | vm:pause
            uninst                          | uninstall
            vm:list ; vm:info b             | box
            vm:start --no-r                 | --no-reboot
            vm:start --engine s             | soft
            pdm:attach box ed               | edu
            pdm:attach box edu d            | dma-bits=
            pdm:detach box ua               | uart0
            pdm:insert box ser              | serial0
            pdm:insert box serial0 ro       | rot13
            pdm:remove box serial0 s        | stdio
            update org.backplane.example.e  | org.backplane.example.edu
            install ec                      | echo
            """)
    void completionKnowsWhatEachWordIs(String line, String expected) throws IOException {
        OutputStream nowhere = OutputStream.nullOutputStream();
        try (Shell.Session session = backplane.service(Shell.class).open(directory, nowhere, nowhere)) {
            assertThat(session.complete(List.of(line.split(" ", -1))))
                    .extracting(Shell.Completion::word)
                    .containsExactly(expected);
        }
    }

    @Test
    void aWaitThatFailsShowsTheConsole() throws Exception {
        guest.type("last words");
        guest.waitFor("last words");

        assertThatThrownBy(() -> guest.timeout(Duration.ZERO).waitFor("never"))
                .isInstanceOf(AssertionError.class)
                .hasMessageContainingAll("never", "last words");
    }
}
