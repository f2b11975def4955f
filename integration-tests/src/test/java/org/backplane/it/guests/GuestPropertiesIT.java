package org.backplane.it.guests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.HexFormat;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.awaitility.Awaitility;
import org.backplane.it.Build;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.backplane.testing.Result;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The demo guest's {@code property} and {@code hgcm}, through Linux's vboxguest, and the host's {@code guest:property}. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class GuestPropertiesIT {
    @AutoClose
    private static Backplane backplane;

    private static Guest guest;

    @BeforeAll
    static void boot() throws Exception {
        backplane = Backplane.start(Build.jar("example-greeter"));
        guest = backplane.boot("--name", "box");
    }

    @Test
    void textCrossesInBothDirectionsAsItIs() throws Exception {
        host("set '/in/2º año' ' a \\n $b * ' rdonlyguest").text();
        assertThat(guest.run("""
                property get '/in/2º año'
                property set /out/empty '' && property set /out/odd "$(printf -- '-n 日本\\n\\033[2J')" transreset
                property get /out/empty
                property list '/out/*|/in/*'
                property delete /out/empty
                """).output()).isEqualTo("""
                 a \\n $b *\s

                /in/2º año= a \\n $b *  (RDONLYGUEST)
                /out/empty=
                /out/odd=-n 日本
                \033[2J (TRANSIENT, TRANSRESET)
                """);
        assertThat(host("list '/out/*'").output()).isEqualTo("/out/odd=-n 日本\\n\\x1b[2J (TRANSIENT, TRANSRESET)\n");
        assertThat(host("get /out/odd --json").text()).contains("\"-n 日本\\n\\u001b[2J\"");
    }

    @Test
    void refusalsSayWhy() throws Exception {
        assertThat(guest.run("""
                exec 2>&1
                property get /none; echo $?
                property set /VirtualBox/VMInfo/ResumeCounter 5
                property wait /none --timeout 0; echo $?
                hgcm Nobody 1
                hgcm Greeter 1 in:Ada out:2 u32:0
                hgcm Greeter 1 hex:1:0102
                true
                """).output()).isEqualTo("""
                property: '/none' is not set
                1
                property: '/VirtualBox/VMInfo/ResumeCounter' is read-only for the guest
                property: timed out
                124
                hgcm: the host has no service named 'Nobody'
                hgcm: status -41
                hgcm: '0102' does not fit in hex:1
                """);
        assertThat(host("get /none").toString()).contains("'/none' is not set");
        assertThat(host("set /a 1 shiny").toString()).contains("'shiny' is not one of the flags");
        assertThat(host("set /a").toString()).contains("set takes NAME VALUE [FLAGS]");
        assertThat(host("wait /none --timeout 0").toString()).contains("no property like '/none' has changed");
    }

    @Test
    void aDroppedInServiceCanBeCalledFromTheShell() throws Exception {
        assertThat(guest.run("hgcm Greeter 1 in:Zoë out:64 u32:0 + 1 hex:8:4A6f hex:0x40 u64:0")
                        .output())
                .isEqualTo("Hello, Zoë! You are visitor 1.\n31\n4a6f\n"
                        + HexFormat.of().formatHex("Hello, Jo! You are visitor 2.".getBytes(StandardCharsets.UTF_8))
                        + "\n29\n");
    }

    @Test
    void theHostWaitsForTheGuest() throws Exception {
        FutureTask<Result> wait = new FutureTask<>(() -> host("wait '/ready/*'"));
        Thread.startVirtualThread(wait);
        while (!wait.isDone()) {
            guest.run("property set /ready/now yes").text();
        }
        assertThat(wait.get().output()).isEqualTo("/ready/now=yes\n");
    }

    @Test
    void aGuestThatWaitsLearnsThatItIsAFork() throws Exception {
        guest.run("property wait '*/Name' >/tmp/heard 2>&1 &").text();
        // The first open call is that of the script which follows the shares.
        Awaitility.await()
                .atMost(Duration.ofMinutes(2))
                .until(() -> backplane.shell("pdm:info box vmmdev0").text().contains("hgcm.calls[1]"));
        try (Guest copy = guest.fork("copy")) {
            assertThat(copy.run("until [ -s /tmp/heard ]; do sleep 0.1; done; cat /tmp/heard")
                            .output())
                    .isEqualTo("/VirtualBox/VMInfo/Name=copy\n");
        }
    }

    private static Result host(String words) throws IOException {
        return backplane.shell("guest:property box " + words);
    }
}
