package org.backplane.it.web;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.backplane.api.machine.Machine;
import org.backplane.it.EchoKernel;
import org.backplane.it.Jars;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestInstance.Lifecycle;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The web console as its own page and others' would speak to it, with no browser and no Linux. */
@TestInstance(Lifecycle.PER_CLASS)
class WebGuardsIT {
    private static final String UPGRADE =
            "Connection: Upgrade\nUpgrade: websocket\nSec-WebSocket-Version: 13\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\n";

    private record Answer(int status, String head, String body) {}

    private Backplane backplane;
    private Guest guest;
    private URI page;

    @BeforeAll
    void start(@TempDir Path folder) throws Exception {
        backplane = Backplane.start();
        Path kernel = EchoKernel.writeTo(folder.resolve("echo"));
        guest = backplane.boot("--name", "echo", "--memory", "16M", "--kernel", kernel.toString());
        guest.machine().pause();
        assertThat(threads("web")).as("threads before the console is started").isEmpty();
        page = startConsole("");
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
    }

    @Test
    void thePageIsOnLoopbackBehindATokenAndMayLoadNothingFromElsewhere() throws IOException {
        assertThat(page.toString()).matches("http://127\\.0\\.0\\.1:\\d+/[0-9a-f]{32}/");
        Answer answer = send("GET", page.getPath(), host(), new byte[0]);
        assertThat(answer.body()).contains("<title>Backplane</title>");
        assertThat(answer.head())
                .contains("default-src 'none'; script-src 'self';", "frame-ancestors 'none'", "nosniff");
        assertThat(startConsole("")).isEqualTo(page);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "main.js", "api/state", "api/serial?vm=echo", "api/screen?vm=echo"})
    void nothingIsServedWithoutTheToken(String path) throws IOException {
        for (String root :
                List.of("/", "/" + "0".repeat(32) + "/", page.getPath().substring(0, 32) + "/")) {
            assertThat(status("GET", root + path, own())).isEqualTo(403);
            assertThat(status("GET", root + path, own() + UPGRADE)).isEqualTo(403);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "localhost:1, 200",
        "[::1]:8080, 200",
        "rebound.example, 403",
        "localhost.example, 403",
        "192.0.2.1, 403"
    })
    void onlyTheConsolesOwnNamesAreAnswered(String host, int status) throws IOException {
        String headers = "Host: %s\nOrigin: http://%s\n".formatted(host, host);
        assertThat(status("GET", page.getPath() + "api/state", headers)).isEqualTo(status);
        assertThat(status("GET", page.getPath() + "api/serial?vm=echo", headers + UPGRADE))
                .isEqualTo(status == 200 ? 101 : status);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "Origin: null\n", "Origin: http://other.example\n", "Origin: http://127.0.0.1:1\n"})
    void anotherPageCanOrderNothingEvenWithTheToken(String origin) throws IOException {
        assertThat(status("POST", page.getPath() + "api/poweroff?vm=echo", host() + origin))
                .isEqualTo(403);
        for (String socket : List.of("api/serial?vm=echo", "api/screen?vm=echo")) {
            assertThat(status("GET", page.getPath() + socket, host() + origin + UPGRADE))
                    .isEqualTo(403);
        }
        assertThat(guest.machine().status()).isEqualTo(Machine.Status.PAUSED);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "api/poweroff?vm=echo",
                "../META-INF/MANIFEST.MF",
                "%2e%2e/page/main.js",
                "api/state?vm=%ff",
                "x.js"
            })
    void aReadReachesOnlyThePagesFiles(String path) throws IOException {
        Answer answer = send("GET", page.getPath() + path, own(), new byte[0]);
        assertThat(answer.status()).isBetween(400, 404);
        assertThat(answer.head()).contains("text/plain");
    }

    @Test
    void aNameInAnErrorStaysText() throws IOException {
        Answer answer = send("POST", page.getPath() + "api/pause?vm=%3Cb%3E", own(), new byte[0]);
        assertThat(answer.body()).contains("<b>", "echo").hasLineCount(1);
        assertThat(answer.head()).contains("text/plain", "nosniff");
    }

    @Test
    void anUploadThatIsTooLargeOrOfUnknownLengthIsRefusedBeforeItBegins() throws IOException {
        String path = page.getPath() + "api/bundle?name=large.jar";
        assertThat(send("POST", path, own() + "Content-Length: 67108865\n", new byte[0])
                        .body())
                .contains("limit of 64M");
        assertThat(send("POST", path, own() + "Transfer-Encoding: chunked\n", new byte[0])
                        .body())
                .contains("announce its length");
    }

    @Test
    void onlyAWholeBundleWithAPlainNameReachesTheDeployFolder() throws IOException {
        byte[] bundle = Jars.tally(1);
        assertThat(deploy("..%2Fout.jar", bundle).status()).isEqualTo(400);
        assertThat(deploy("notes.jar", "notes".getBytes(UTF_8)).body()).contains("not a jar");
        assertThat(deploy("half.jar", Arrays.copyOf(bundle, 500)).body()).contains("not a whole jar");
        assertThat(backplane.deployDirectory()).isDirectoryNotContaining("regex:.*(notes.jar|half.jar|part)");
        assertThat(backplane.deployDirectory().resolveSibling("out.jar")).doesNotExist();
    }

    @Test
    void theOutcomeOfADeploymentIsTold() throws IOException {
        assertThat(deploy("tally.jar", Jars.tallyThatImports(1, "org.absent")).body())
                .contains("imports the package org.absent");
        assertThat(deploy("tally.jar", Jars.tally(2)).body()).contains("\"version\":\"2.", "[\"tally\"]");
        assertThat(deploy("tally.jar", Jars.tally(3, "CANNOT_CONSTRUCT")).body())
                .contains("the old code runs on");
        assertThat(deploy("tally.jar", Jars.tally(4)).body()).contains("\"version\":\"4.", "[\"tally\"]");
        assertThat(deploy("other.jar", Jars.tally(5, "CANNOT_ACTIVATE")).body()).contains("cannot activate");
    }

    @Test
    void viewersThatLeaveTakeTheirThreadsWithThem() throws IOException {
        for (String socket : List.of("api/serial?vm=echo", "api/screen?vm=echo")) {
            assertThat(status("GET", page.getPath() + socket, own() + UPGRADE)).isEqualTo(101);
        }
        await().untilAsserted(() -> assertThat(threads("web-s")).isEmpty());
    }

    @Test
    void aStoppedConsoleLeavesNothingAndItsTokenIsVoid() throws IOException {
        URI old = page;
        assertThat(backplane.shell("web:start 1").errors()).contains("already");
        backplane.shell("web:stop");
        await().untilAsserted(() -> assertThat(threads("web")).isEmpty());
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            assertThat(backplane.shell("web:start " + taken.getLocalPort()).errors())
                    .contains("name another port");
        }
        page = startConsole("0");
        assertThat(status("GET", old.getPath(), own())).isEqualTo(403);
    }

    private URI startConsole(String address) throws IOException {
        return URI.create(backplane.shell("web:start " + address).text().strip());
    }

    private static List<String> threads(String prefix) {
        return Thread.getAllStackTraces().keySet().stream()
                .map(Thread::getName)
                .filter(name -> name.startsWith(prefix))
                .toList();
    }

    private String host() {
        return "Host: " + page.getAuthority() + "\n";
    }

    private String own() {
        return host() + "Origin: http://" + page.getAuthority() + "\n";
    }

    private Answer deploy(String name, byte[] jar) throws IOException {
        return send(
                "POST",
                page.getPath() + "api/bundle?name=" + name,
                own() + "Content-Length: " + jar.length + "\n",
                jar);
    }

    private int status(String method, String path, String headers) throws IOException {
        return send(method, path, headers, new byte[0]).status();
    }

    /** By hand, since the JDK's client will not send just any Host. */
    private Answer send(String method, String path, String headers, byte[] body) throws IOException {
        try (Socket socket = new Socket(page.getHost(), page.getPort())) {
            String request = "%s %s HTTP/1.1\n%s\n".formatted(method, path, headers);
            socket.getOutputStream().write(request.replace("\n", "\r\n").getBytes(US_ASCII));
            socket.getOutputStream().write(body);
            DataInputStream in = new DataInputStream(socket.getInputStream());
            StringBuilder head = new StringBuilder();
            while (head.indexOf("\r\n\r\n") < 0) {
                head.append((char) in.readUnsignedByte());
            }
            Matcher length = Pattern.compile("Content-Length: (\\d+)").matcher(head);
            byte[] content = in.readNBytes(length.find() ? Integer.parseInt(length.group(1)) : 0);
            return new Answer(Integer.parseInt(head.substring(9, 12)), head.toString(), new String(content, UTF_8));
        }
    }
}
