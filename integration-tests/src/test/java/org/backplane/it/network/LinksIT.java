package org.backplane.it.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.backplane.api.machine.Machines;
import org.backplane.api.network.Forward;
import org.backplane.frontends.common.ForkOption;
import org.backplane.it.Build;
import org.backplane.it.Jars;
import org.backplane.it.Qemu;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.backplane.testing.Result;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Linux on a switch, on a stream to QEMU and on a TAP, and the shell's commands for networks. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(value = 10, unit = TimeUnit.MINUTES)
class LinksIT {
    /** Port 8 gives some data, and port 9 the digest of what it gets. */
    private static final String SERVE = """
            head -c 524288 /dev/urandom >/tmp/data
            nc -ll -p 8 -e cat /tmp/data >/dev/null 2>&1 </dev/null &
            nc -ll -p 9 -e md5sum >/dev/null 2>&1 </dev/null &
            md5sum </tmp/data
            """;

    private static final String SERVE_ON_THE_HOST = """
            import hashlib, socket, subprocess, sys, threading
            data = open(sys.argv[1], 'rb').read()
            giver, taker = (socket.create_server(('10.9.0.1', port)) for port in (8, 9))
            def serve():
                with giver.accept()[0] as peer:
                    peer.sendall(data)
                with taker.accept()[0] as peer:
                    peer.sendall(hashlib.md5(peer.makefile('rb').read()).hexdigest().encode())
            threading.Thread(target=serve, daemon=True).start()
            sys.exit(subprocess.call(sys.argv[2:]))
            """;

    private Path folder;
    private Backplane backplane;
    private Guest a;
    private String digest;

    @BeforeAll
    void boot(@TempDir Path scratch) throws Exception {
        folder = scratch;
        backplane = Backplane.start();
        a = backplane.boot("--name", "a", "--net", "switch:lan,dhcp").timeout(Duration.ofMinutes(2));
        digest = a.run(SERVE).text();
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
    }

    /** A script that fetches a server's data, sends it back, and prints the server's digest of that. */
    private static String thereAndBack(String server) {
        return untilReached(server) + "; nc %1$s 8 </dev/null >/tmp/got; nc %1$s 9 </tmp/got".formatted(server);
    }

    private static String untilReached(String address) {
        return "until ping -c 1 -W 1 " + address + " >/dev/null 2>&1; do sleep 0.1; done";
    }

    private static String addressOf(Guest guest, String card) throws Exception {
        return guest.run("until ip -4 -o address show dev %s 2>/dev/null | grep -o 'inet [0-9.]*'; do sleep 0.1; done"
                        .formatted(card))
                .text()
                .substring("inet ".length());
    }

    private static boolean reaches(Guest guest, String address) throws Exception {
        return guest.run("ping -c 1 -W 1 " + address).status() == 0;
    }

    private static void awaitReach(Guest guest, String address) throws Exception {
        guest.run(untilReached(address)).text();
    }

    private static void startTransfers(Guest guest, String server) throws Exception {
        guest.run("(until [ -e /tmp/stop ]; do " + thereAndBack(server) + "; done; touch /tmp/stopped) >/tmp/log 2>&1 &"
                + " until [ -s /tmp/log ]; do sleep 0.1; done");
    }

    /** Each different line that they have printed. */
    private static String stopTransfers(Guest guest) throws Exception {
        return guest.run("touch /tmp/stop; until [ -e /tmp/stopped ]; do sleep 0.1; done; sort -u /tmp/log")
                .text();
    }

    private String shell(String line) throws IOException {
        return backplane.shell(line).text();
    }

    private void assertRefused(String line, String... words) throws IOException {
        Result result = backplane.shell(line);
        assertThat(result.status()).as(line).isNotZero();
        assertThat(result.errors()).contains(words);
    }

    @Test
    void threeMachinesOnASwitchArePartitionedAndHealedAlsoUnderNewCode() throws Exception {
        shell("vm:fork a b --new-mac");
        try (Guest b = backplane.adopt(backplane.service(Machines.class).get("b"))) {
            String atA = addressOf(a, "eth0");
            String atB = addressOf(b, "eth0");
            startTransfers(b, atA);
            try (Guest c = a.fork("c", ForkOption.NEW_MAC)) {
                String atC = addressOf(c, "eth0");
                Path jar = Files.write(folder.resolve("network.jar"), Jars.version("driver-network", 2));
                shell("update org.backplane.driver.network " + jar);
                assertThat(stopTransfers(b)).isEqualTo(digest);
                assertThat(shell("pdm:tree c")).containsPattern("switch .*2\\.0\\.0");
                assertThat(List.of(atA, atB, atC)).doesNotHaveDuplicates();
                assertThat(shell("net:switches"))
                        .containsPattern("lan +a +net0 +\\d+ +\\d+ +\\S+=" + atA + "\n")
                        .containsPattern("lan +b +net0 +\\d+ +\\d+ +\\S+=" + atB + "\n")
                        .containsPattern("lan +c +net0 +\\d+ +\\d+ +\\S+=" + atC + "$");

                shell("pdm:replace b net0 switch name=island; pdm:replace c net0 switch name=island");
                awaitReach(c, atB);
                assertThat(reaches(c, atA)).isFalse();
                shell("pdm:replace b net0 switch name=lan; pdm:replace c net0 switch name=lan");
                awaitReach(c, atA);

                shell("net:link c net0 down");
                c.run("until grep -q 0 /sys/class/net/eth0/carrier; do sleep 0.1; done");
                assertThat(shell("net:list c")).containsPattern("net0 +virtio-net0/0 +08:00:27:\\S+ +down +switch:lan");
                assertThat(reaches(a, atC)).isFalse();
                shell("net:link c net0 up");
                awaitReach(a, atC);
            }
        }
    }

    @Test
    void aQemuGuestIsAtTheOtherEndOfAStream() throws Exception {
        Path socket = folder.resolve("wire");
        assertThat(shell("net:attach a stream:" + socket + ",listen")).isEqualTo("net1");
        try {
            a.run("until ip address add 10.8.0.1/24 dev eth1; do sleep 0.1; done")
                    .text();
            assertThat(shell("net:list a")).containsPattern("net1 .* no-peer +stream:" + socket);

            String theirs = new Qemu(backplane, folder)
                    .run(
                            "ip address add 10.8.0.2/24 dev eth0; " + thereAndBack("10.8.0.1"),
                            "-netdev",
                            "stream,id=wire,server=off,addr.type=unix,addr.path=" + socket,
                            "-device",
                            "virtio-net-pci,netdev=wire,romfile=");

            assertThat(theirs).isEqualTo(digest);
            a.run("until grep -q 0 /sys/class/net/eth1/carrier; do sleep 0.1; done");
        } finally {
            shell("net:detach a net1");
        }
        assertThat(socket).doesNotExist();
    }

    @Test
    void portsAreForwardedFromTheShellAndAForkWithNewAddressesKeepsItsOwn() throws Exception {
        shell("net:attach a nat");
        try {
            addressOf(a, "eth1");
            String port = shell("net:forward a net1 add tcp:0:8");
            String rule = "tcp:127.0.0.1:" + port + ":8";
            assertThat(shell("net:forward a net1")).isEqualTo(rule);
            assertRefused("net:forward a net1 add tcp:" + port + ":9", port);
            assertRefused("net:forward a net0", "does not end in nat");
            assertRefused("net:link a net7 up", "net7", "net0");
            assertRefused("net:link a net0 sideways", "up, down");

            try (Guest fork = a.fork("f", ForkOption.NEW_MAC)) {
                addressOf(fork, "eth1");
                Forward own = Forward.parse(shell("net:forward f net1"));
                assertThat(own.hostPort()).isNotEqualTo(Integer.parseInt(port));
                for (Forward forward : List.of(own, Forward.parse(rule))) {
                    try (SocketChannel client = SocketChannel.open(forward.hostEnd())) {
                        assertThat(digest)
                                .startsWith(md5(Channels.newInputStream(client).readAllBytes()));
                    }
                }
            }

            shell("net:forward a net1 remove " + rule);
            assertThat(shell("net:forward a net1 --json")).isEqualTo("[]");
        } finally {
            shell("net:detach a net1");
        }
    }

    @Test
    void aGuestOnATapExchangesDataWithLinuxInANamespace() throws Exception {
        List<String> unshare = List.of("unshare", "--map-root-user", "--net", "sh", "-ec");
        assumeTrue(
                Boolean.parseBoolean(System.getenv("CI")) || run(unshare, "test -w /dev/net/tun") == 0,
                "this user can have no network namespace with a TAP");
        byte[] data = new byte[512 << 10];
        new Random(1).nextBytes(data);

        int status = run(
                unshare,
                "PATH=$PATH:/usr/sbin:/sbin; ip tuntap add tap0 mode tap; ip address add 10.9.0.1/24 dev tap0;"
                        + " ip link set tap0 up; exec python3 -c \"$0\" \"$@\"",
                SERVE_ON_THE_HOST,
                Files.write(folder.resolve("data"), data),
                Build.distribution().resolve("bin/backplane"),
                "run",
                "--home=" + folder.resolve("home"),
                "--net=tap:tap0",
                "--append=dhcp=off",
                "--",
                "sh",
                "-c",
                "until ip link set eth0 up; do sleep 0.1; done 2>/dev/null; ip address add 10.9.0.2/24 dev eth0; "
                        + thereAndBack("10.9.0.1"));

        assertThat(Files.readString(folder.resolve("log"))).endsWith(md5(data));
        assertThat(status).isZero();
    }

    private int run(List<String> prefix, Object... words) throws Exception {
        ProcessBuilder builder = new ProcessBuilder(Stream.concat(prefix.stream(), Stream.of(words))
                .map(String::valueOf)
                .toList());
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        Process process = builder.redirectErrorStream(true)
                .redirectOutput(folder.resolve("log").toFile())
                .start();
        try {
            process.getOutputStream().close();
            return process.waitFor();
        } finally {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
        }
    }

    private static String md5(byte[] bytes) throws NoSuchAlgorithmException {
        return HexFormat.of().formatHex(MessageDigest.getInstance("MD5").digest(bytes));
    }
}
