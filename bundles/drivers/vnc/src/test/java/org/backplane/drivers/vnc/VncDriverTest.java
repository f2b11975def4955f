package org.backplane.drivers.vnc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.display.Area;
import org.backplane.api.display.DisplayConnector;
import org.backplane.api.display.Picture;
import org.backplane.api.display.Screen;
import org.backplane.api.display.VncServer;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Occasion;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.backplane.bench.VncViewer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class VncDriverTest {
    private static final String DRIVER = "card0/0/vnc";

    /** Shows noise that is new at each look, and more of it than a socket holds. */
    private static final class Snow implements Screen {
        private final Random random = new Random(1);

        @Override
        public List<Area> refresh(Picture picture) {
            picture.layOut(List.of(new Area(0, 0, 640, 480)));
            int seed = random.nextInt();
            Arrays.setAll(picture.pixels(), i -> Picture.OPAQUE | (i + seed));
            return List.of(picture.bounds());
        }

        @Override
        public int monitorCount() {
            return 1;
        }

        @Override
        public boolean resize(List<Area> monitors) {
            return false;
        }
    }

    @TempDir
    Path folder;

    @Test
    void itListensOnLoopbackAndWantsThePasswordThatItHasDrawn() throws IOException {
        try (Bench bench = start("vnc,port=0")) {
            Machine machine = bench.machine();
            assertThat(server(machine).address().orElseThrow().getAddress().isLoopbackAddress())
                    .isTrue();
            assertThatThrownBy(() -> new VncViewer(port(machine), "")).hasMessage("wrong password");
            assertShows(machine);
            assertThat(listings(bench)).doesNotContain(password(machine));
        }
    }

    @Test
    void aGivenPasswordIsShownNowhereAndOutlivesItsFile() throws IOException {
        Path file = Files.writeString(folder.resolve("password"), "sesame\n");
        try (Bench bench = start("vnc,port=0,password-file=" + file)) {
            Files.delete(file);
            bench.reload(DRIVER);
            try (VncViewer viewer = new VncViewer(port(bench.machine()), "sesame")) {
                assertThat(viewer.update()).isNotEmpty();
            }
            assertThat(server(bench.machine()).randomPassword()).isEmpty();
            assertThat(listings(bench)).doesNotContain("sesame");
            assertShows(bench.copy("copy", Occasion.FORK));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "\n", "123456789", "a\nb", "ä"})
    void aPasswordThatVncCannotTakeIsRefused(String text) throws IOException {
        Path file = Files.writeString(folder.resolve("password"), text);
        assertThatThrownBy(() -> start("vnc,port=0,password-file=" + file))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("1 to 8 ASCII");
    }

    @Test
    void aPortThatIsTakenIsRefused() {
        try (Bench bench = start("vnc,port=0")) {
            assertThatThrownBy(() -> start("vnc,port=" + port(bench.machine())))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining("cannot listen on 127.0.0.1:");
        }
    }

    @Test
    void newCodeAndARevertKeepThePortAndThePassword() throws IOException {
        try (Bench bench = start("vnc,port=0")) {
            Machine machine = bench.machine();
            List<?> before = List.of(port(machine), password(machine));
            machine.snapshots().take("then");
            for (Runnable change : List.<Runnable>of(
                    () -> bench.reload(DRIVER), () -> machine.snapshots().revert("then"))) {
                try (VncViewer viewer = view(machine)) {
                    change.run();
                    assertThat(viewer.input().read()).isEqualTo(-1);
                }
                assertThat(List.of(port(machine), password(machine))).isEqualTo(before);
                assertShows(machine);
            }
        }
    }

    @Test
    void aViewerStaysThroughAPauseAResetAndNewCodeOfTheCard() throws IOException {
        try (Bench bench = start("vnc,port=0");
                VncViewer viewer = view(bench.machine())) {
            Machine machine = bench.machine();
            for (Runnable change : List.<Runnable>of(machine::reset, () -> bench.reload("card0"), machine::pause)) {
                viewer.request(true);
                change.run();
                viewer.receive();
                assertThat(viewer.update()).isNotEmpty();
            }
            assertShows(machine);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"FORK", "SAVE"})
    void aCopyHasAPortAndAPasswordOfItsOwn(Occasion occasion) throws IOException {
        try (Bench bench = start("vnc,port=" + freePort())) {
            Machine copy = bench.copy("copy", occasion);
            assertThat(port(copy)).isNotEqualTo(port(bench.machine()));
            assertThat(password(copy)).isNotEqualTo(password(bench.machine()));
            assertShows(copy);
        }
    }

    @Test
    void aMigratedMachineTakesThePortOnceTheOriginalHasGone() throws IOException {
        int port = freePort();
        try (Bench bench = start("vnc,port=" + port)) {
            Machine copy = bench.copy("copy", Occasion.MIGRATION);
            assertThat(server(copy).address()).isEmpty();
            bench.machine().powerOff();
            await().until(() -> server(copy).address().isPresent());
            assertThat(port(copy)).isEqualTo(port);
            assertShows(copy);
        }
    }

    @Test
    void aViewerThatReadsNothingHoldsUpNeitherAnotherNorTheRemoval() throws IOException {
        try (Bench bench = start("vnc,port=0");
                VncViewer stuck = view(bench.machine());
                VncViewer other = view(bench.machine())) {
            int port = port(bench.machine());
            for (int frame = 0; frame < 20; frame++) {
                stuck.request(false);
                assertThat(other.update()).isNotEmpty();
            }
            bench.machine().remove("card0/0", "vnc");
            await().until(() -> Thread.getAllStackTraces().keySet().stream()
                    .noneMatch(thread -> thread.getName().contains("/vnc")));
            bench.machine().replace("card0/0", ConfigNode.parse("vnc,port=" + port));
            assertShows(bench.machine());
        }
    }

    @Test
    void silentConnectionsGiveWayOldestFirstAndViewersDoNot() throws IOException {
        List<Socket> silent = new ArrayList<>();
        try (Bench bench = start("vnc,port=0");
                VncViewer first = view(bench.machine())) {
            while (silent.size() < Connections.MAX - 1) {
                silent.add(new Socket(InetAddress.getLoopbackAddress(), port(bench.machine())));
                silent.getLast().getInputStream().skipNBytes(12);
            }
            assertShows(bench.machine());
            assertThat(silent.getFirst().getInputStream().read()).isEqualTo(-1);
            assertThat(first.update()).isNotEmpty();
        } finally {
            for (Socket socket : silent) {
                socket.close();
            }
        }
    }

    private static Bench start(String driver) {
        return Bench.builder()
                .types(new VncType())
                .device(Fixtures.device("card", context -> context.lun(0, DisplayConnector.LUN, new Snow())))
                .chain(driver)
                .start();
    }

    private static String listings(Bench bench) {
        return "" + bench.machine().config() + bench.machine().inspect("card0") + bench.snapshot(DRIVER);
    }

    private static void assertShows(Machine machine) throws IOException {
        try (VncViewer viewer = view(machine)) {
            viewer.update();
            assertThat(viewer.pixels()[1]).isEqualTo((viewer.pixels()[0] + 1) & 0xff_ffff);
        }
    }

    private static VncViewer view(Machine machine) throws IOException {
        return new VncViewer(port(machine), password(machine));
    }

    private static VncServer server(Machine machine) {
        return machine.offers().of(VncServer.class).getFirst();
    }

    private static int port(Machine machine) {
        return server(machine).address().orElseThrow().getPort();
    }

    private static String password(Machine machine) {
        return server(machine).randomPassword().orElseThrow();
    }

    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }
}
