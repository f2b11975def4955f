package org.backplane.it.library;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.backplane.api.agent.GuestAgent;
import org.backplane.api.agent.GuestAgentException;
import org.backplane.api.agent.GuestAgentException.Reason;
import org.backplane.api.agent.GuestFile;
import org.backplane.api.agent.Program;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.testing.Backplane;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Debian's qemu-guest-agent over Linux's virtio_console. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class GuestControlIT {
    private static final Duration PATIENCE = Duration.ofMinutes(3);
    private static final String TREE = """
            mkdir -p tree/empty tree/sub && cd tree && long=$(printf '%0200d' 0)
            echo a >"$(printf 'not\\377utf8')"; echo b >'two
            lines\\n'; echo c >sub/$long; echo d >-rf; echo e >"$(printf '2\\302\\272Ano')"; ln -s sub/$long link
            head -c 700000 /dev/urandom >large
            chmod 750 ./-rf; chmod 700 sub; find . -exec touch -hd @1000000000 {} +""";
    private static final String DESCRIBE =
            "find . \\( -type l -printf '%p %l\\n' \\) -o -printf '%p %y %m %T@\\n' -type f -exec cksum {} \\; | sort";

    @SuppressWarnings("ArrayRecordComponent")
    private record Ran(int status, byte[] output, String errors) {
        String text() {
            assertThat(status).as(errors).isZero();
            return new String(output, UTF_8);
        }
    }

    private Backplane backplane;
    private Machine machine;
    private GuestAgent agent;

    @BeforeAll
    void boot() throws Exception {
        backplane = Backplane.start();
        backplane.shell("vm:start --with qemu-guest-agent").text();
        machine = backplane.service(Machines.class).get("default");
        agent = agentOf(machine);
        agent.ping();
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
    }

    private static GuestAgent agentOf(Machine machine) {
        return GuestAgent.of(machine).withPatience(PATIENCE);
    }

    private static Ran run(GuestAgent agent, Program program, byte... input) throws Exception {
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        ByteArrayOutputStream errors = new ByteArrayOutputStream();
        int status = agent.run(program, new ByteArrayInputStream(input), output, errors);
        return new Ran(status, output.toByteArray(), errors.toString(UTF_8));
    }

    private static String sh(GuestAgent agent, String script) throws Exception {
        return run(agent, Program.of("sh", "-c", script)).text();
    }

    private static String onHost(Path folder, String script) throws Exception {
        Process shell = new ProcessBuilder("sh", "-ec", script)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(shell.getInputStream().readAllBytes(), StandardCharsets.ISO_8859_1);
        assertThat(shell.waitFor()).as(output).isZero();
        return output;
    }

    /** The guest reads its clock between two readings of the host's, however slow it is. */
    private static void assertClockIsRight(GuestAgent agent) throws Exception {
        long before = Instant.now().getEpochSecond();
        long guest = Long.parseLong(sh(agent, "date +%s").strip());
        assertThat(guest).isBetween(before - 1, Instant.now().getEpochSecond() + 1);
    }

    @Test
    void argumentsAndVariablesArriveExactly() throws Exception {
        String controls = IntStream.range(1, 256).mapToObj(Character::toString).collect(Collectors.joining());
        for (String odd : List.of("2ºAno 日本 😀", "\uffff'\ufdd0\n")) {
            List<String> words = List.of("", " ", "$(id) `id` *", "-n", "%s\\", controls, odd);
            List<String> command =
                    new ArrayList<>(List.of("sh", "-c", "printf '%s\\0' \"$HOME\" \"$ODD\" \"$@\"", "sh"));
            command.addAll(words);
            assertThat(run(agent, Program.of(command).withVariable("ODD", "a=" + odd))
                            .text())
                    .isEqualTo("/root\0a=" + odd + "\0" + String.join("\0", words) + "\0");
        }
    }

    @Test
    void inputOutputErrorsAndStatusAreKeptApart() throws Exception {
        byte[] input = new byte[600_000];
        new SplittableRandom(1).nextBytes(input);
        Ran ran = run(agent, Program.of("sh", "-c", "cat; echo oops >&2; exit 42"), input);
        assertThat(ran.output()).isEqualTo(input);
        assertThat(ran.errors()).isEqualTo("oops\n");
        assertThat(ran.status()).isEqualTo(42);
        assertThat(run(agent, Program.of("sh", "-c", "kill -TERM $$")).status()).isEqualTo(143);
        assertThatThrownBy(() -> run(agent, Program.of("nonesuch"))).hasMessageContaining("No such file");
    }

    @Test
    void aTimeOutKillsTheProgramWithItsChildren() throws Exception {
        Program endless = Program.of("sh", "-c", "sleep 7777 | cat; true").withTimeout(Duration.ofMillis(500));
        assertThatThrownBy(() -> run(agent, endless))
                .isInstanceOfSatisfying(
                        GuestAgentException.class, e -> assertThat(e.reason()).isEqualTo(Reason.TIMED_OUT));
        assertThat(sh(agent, "ps")).doesNotContain("7777");
    }

    @Test
    void aTreeComesBackAsItWent(@TempDir Path folder) throws Exception {
        onHost(folder, TREE);
        List<Long> progress = new ArrayList<>();
        agent.makeFolder("/tmp/a b/-c");
        agent.copyTo(folder.resolve("tree"), "/tmp/a b/-c", (_, done, total) -> progress.add(total - done));
        agent.copyFrom("/tmp/a b/-c/tree", folder.resolve("back"), Progress.NONE);

        assertThat(onHost(folder.resolve("back"), DESCRIBE)).isEqualTo(onHost(folder.resolve("tree"), DESCRIBE));
        assertThat(progress).hasSizeGreaterThan(5).endsWith(0L);
        assertThat(agent.list("/tmp/a b/-c/tree"))
                .contains(new GuestFile("-rf", GuestFile.Kind.FILE, 2, 0750, Instant.ofEpochSecond(1_000_000_000)))
                .extracting(GuestFile::name)
                .containsExactly("-rf", "2ºAno", "empty", "large", "link", "not\ufffdutf8", "sub", "two\nlines\\n");

        agent.remove("/tmp/a b/-c/tree/empty");
        assertThatThrownBy(() -> agent.remove("/tmp/a b")).hasMessageContaining("not empty");
        agent.removeTree("/tmp/a b");
        assertThatThrownBy(() -> agent.list("/tmp/a b")).hasMessageContaining("No such file");
    }

    @Test
    void aFileGetsANewNameOrGoesIntoAFolder(@TempDir Path folder) throws Exception {
        Path file = Files.writeString(folder.resolve("file"), "text");
        agent.copyTo(file, "/tmp/re\\named", Progress.NONE);
        agent.copyFrom("/tmp/re\\named", folder, Progress.NONE);
        assertThat(folder.resolve("re\\named")).hasContent("text");
        assertThatThrownBy(() -> agent.copyTo(file, "/tmp/no/", Progress.NONE))
                .hasMessage("the guest has no folder /tmp/no/");
        assertThatThrownBy(() -> agent.copyFrom("/tmp/no", folder, Progress.NONE))
                .hasMessageContaining("No such file");
    }

    @Test
    void theShellPassesWordsAsTypedAndEndsWithTheStatus() throws Exception {
        assertThat(backplane
                        .shell("guest:exec default printf '[%s]' 007 1.10 null '' --help -- '* $x'")
                        .text())
                .isEqualTo("[007][1.10][null][][--help][--][* $x]");
        assertThat(backplane.shell("echo piped | guest:exec default cat").text().strip())
                .isEqualTo("piped");
        assertThat(backplane
                        .shell("guest:exec --env N=7 default sh -c 'exit $N'")
                        .status())
                .isEqualTo(7);
        assertThat(backplane
                        .shell("guest:exec --timeout 10ms default sleep 999")
                        .status())
                .isEqualTo(124);
        assertThat(backplane
                        .shell("guest:mkdir default /tmp/x/y; guest:ls default /tmp/x; guest:rm -r default /tmp/x")
                        .text())
                .containsPattern("folder +07.* y");
    }

    /** A clock that is an hour slow stands for an hour's standstill. */
    @Test
    void theClockIsSetAfterEveryKindOfStandstill(@TempDir Path folder) throws Exception {
        sh(agent, "date -s @$(($(date +%s) - 3600))");
        machine.pause();
        machine.snapshots().take("slow");
        machine.save(folder.resolve("slow.saved"));
        Machine fork = machine.fork("fork");
        assertClockIsRight(agentOf(fork));
        fork.powerOff();

        machine.resume();
        assertClockIsRight(agent);
        machine.snapshots().revert("slow");
        if (machine.status() == Machine.Status.PAUSED) {
            machine.resume();
        }
        assertClockIsRight(agent);

        for (String option : List.of("", " --no-time-sync")) {
            backplane
                    .shell("vm:start --name restored --restore " + folder.resolve("slow.saved") + option)
                    .text();
            Machine restored = backplane.service(Machines.class).get("restored");
            long lag = Instant.now().getEpochSecond()
                    - Long.parseLong(sh(agentOf(restored), "date +%s").strip());
            assertThat(lag > 3000).as("a lag of %d s", lag).isEqualTo(!option.isEmpty());
            restored.powerOff();
        }
    }

    @Test
    void aForkInTheMiddleOfACallHasAnAgentOfItsOwnWhichShutsItDown() throws Exception {
        byte[] input = new byte[1 << 20];
        try (ExecutorService caller = Executors.newSingleThreadExecutor()) {
            long before = buffersReceived();
            Future<Ran> busy = caller.submit(() -> run(agent, Program.of("wc", "-c"), input));
            await().atMost(PATIENCE).pollInterval(Duration.ofMillis(2)).until(() -> buffersReceived() > before + 10);
            Machine fork = machine.fork("middle");
            assertThat(sh(agentOf(fork), "echo here")).isEqualTo("here\n");
            assertThat(busy.get().text()).isEqualTo("1048576\n");

            backplane.shell("guest:shutdown middle").text();
            assertThat(fork.ending()).succeedsWithin(PATIENCE).isEqualTo(Machine.Ending.GUEST_POWERED_OFF);
        }
    }

    private long buffersReceived() {
        return machine.inspect("virtio-serial0").counters().get("receive0 requests");
    }
}
