package org.backplane.it.guests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.OptionalInt;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.guest.CommandChannel;
import org.backplane.api.guest.DemoGuest;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.it.Build;
import org.backplane.testing.Backplane;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The plain demo guest in the least RAM that it asks for, through nothing but the API. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class DemoGuestIT {
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    @AutoClose
    private static Backplane backplane;

    private static CommandChannel channel;
    private static Machine machine;

    private final ByteArrayOutputStream output = new ByteArrayOutputStream();
    private final ByteArrayOutputStream errors = new ByteArrayOutputStream();

    @BeforeAll
    static void boot() throws Exception {
        backplane = Backplane.start(Build.jar("example-doorbell"));
        DemoGuest guest = backplane.service(DemoGuests.class).prepare(List.of(), Progress.NONE);
        channel = guest.openCommandChannel();
        ConfigNode console = ConfigNode.of("uart").with(ConfigNode.of("0").with(ConfigNode.of("stdio")));
        ConfigNode boot = ConfigNode.of("direct-boot")
                .with("kernel", guest.kernel().toString())
                .with("initrd", guest.initrd().toString())
                .with("append", guest.commandLine() + " " + channel.kernelArguments());
        machine = backplane
                .service(Machines.class)
                .create(ConfigNode.of("demo")
                        .with("memory", Long.toString(guest.minimumMemory()))
                        .with(console, boot)
                        .with(channel.devices().toArray(ConfigNode[]::new)));
        machine.powerOn();
    }

    @AfterAll
    static void aCommandThatPowersOffStillDeliversItsOutput() throws Exception {
        try (CommandChannel last = channel) {
            ByteArrayOutputStream words = new ByteArrayOutputStream();
            last.run(List.of("sh", "-c", "echo bye; poweroff; sleep 60"), InputStream.nullInputStream(), words, words);

            assertThat(words.toString(UTF_8)).isEqualTo("bye\n");
            assertThat(machine.ending()).succeedsWithin(PATIENCE).isEqualTo(Machine.Ending.GUEST_POWERED_OFF);
        }
    }

    @Test
    void aMegabyteOfAnyBytesOutlastsAReaderThatStartsLate() throws Exception {
        byte[] bytes = new byte[1 << 20];
        new Random(1).nextBytes(bytes);

        OptionalInt status = channel.run(
                List.of("sh", "-c", "sleep 3; cat; printf '\\r\\n\\377' >&2"),
                new ByteArrayInputStream(bytes),
                output,
                errors);

        assertThat(status).hasValue(0);
        assertThat(output.toByteArray()).isEqualTo(bytes);
        assertThat(errors.toByteArray()).containsExactly('\r', '\n', 0xff);
    }

    @Test
    void wordsArriveAsTheyAre() throws Exception {
        String odd = "it's \"$HOME\" `id` \\ * \t\u0003\u0004\u0011\u0013\r\n ÄÁÈ€\n\n";
        String lengthy = "0123456789".repeat(10_000);

        assertThat(run("printf", "<%s>", odd, "", "-n", lengthy)).isZero();
        assertThat(output.toString(UTF_8)).isEqualTo("<" + odd + "><><-n><" + lengthy + ">");
    }

    @Test
    void statusesAreThoseOfAShell() throws Exception {
        assertThat(run("sh", "-c", "exit 200")).isEqualTo(200);
        assertThat(run("sh", "-c", "kill -INT $$")).isEqualTo(130);
        assertThat(run("sh", "-c", "kill 0")).isEqualTo(143);
        assertThat(errors.size()).isZero();
        assertThat(run("/etc/passwd")).isEqualTo(126);
        assertThat(run("no such program")).isEqualTo(127);
        assertThat(errors.toString(UTF_8)).endsWith("no such program: command not found\n");
    }

    @Test
    void inputThatOneCommandLeavesDoesNotReachTheNext() throws Exception {
        InputStream unread = new ByteArrayInputStream("3\nabc".repeat(40_000).getBytes(UTF_8));
        assertThat(channel.run(List.of("true"), unread, OutputStream.nullOutputStream(), errors))
                .hasValue(0);

        assertThat(run("wc", "-c")).isZero();
        assertThat(output.toString(UTF_8)).isEqualTo("0\n");
    }

    @Test
    void theConsoleHasJobControl() throws Exception {
        type("sleep 1001\n");
        awaitSuccess("ps -o stat,args | grep -q '^S.* sleep 100[1]'");
        type("\u001a");
        awaitSuccess("ps -o stat,args | grep -q '^T.* sleep 100[1]'");
        type("fg\n");
        awaitSuccess("ps -o stat,args | grep -q '^S.* sleep 100[1]'");
        type("\u0003");
        awaitSuccess("! ps -o args | grep -q 'sleep 100[1]'");
    }

    @Test
    void aCardThatIsPluggedInGetsTheModuleThatNamesIt() throws Exception {
        assertThat(run("sh", "-c", """
                cd /lib/modules/* && echo 'alias pci:v00001234d0000D00B* cpuid' >>modules.alias && [ ! -e /sys/module/cpuid ]
                """)).isZero();

        machine.attach(ConfigNode.of("doorbell"));

        awaitSuccess("[ -e /sys/module/cpuid ] && lspci | grep -q 1234:d00b");
    }

    @Test
    void everyModuleFindsWhatItDependsOn() throws Exception {
        // A driver whose hardware is absent may refuse to load, but none may lack a symbol.
        run(
                "sh",
                "-c",
                "cd /lib/modules/*; modprobe -a $(ls *.ko | sed 's/.ko$//' | grep -v cpuid); dmesg; cat /proc/modules");

        assertThat(output.toString(UTF_8))
                .doesNotContain("Unknown symbol")
                .contains("\next4 ", "\nahci ", "\nsnd_hda_intel ");
    }

    private int run(String... command) throws Exception {
        return channel.run(List.of(command), InputStream.nullInputStream(), output, errors)
                .orElseThrow();
    }

    private void awaitSuccess(String script) {
        await(script).atMost(PATIENCE).until(() -> run("sh", "-c", script) == 0);
    }

    private static void type(String keys) throws Exception {
        machine.console().input().write(keys.getBytes(UTF_8));
    }
}
