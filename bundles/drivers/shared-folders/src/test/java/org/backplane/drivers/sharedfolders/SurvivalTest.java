package org.backplane.drivers.sharedfolders;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.drivers.sharedfolders.Guest.APPEND;
import static org.backplane.drivers.sharedfolders.Guest.CHAIN;
import static org.backplane.drivers.sharedfolders.Guest.DIRECTORY;
import static org.backplane.drivers.sharedfolders.Guest.EXISTING;
import static org.backplane.drivers.sharedfolders.Guest.READ;
import static org.backplane.drivers.sharedfolders.Guest.WRITE;
import static org.backplane.drivers.sharedfolders.Guest.descriptorsIn;
import static org.backplane.drivers.sharedfolders.Guest.share;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Occasion;
import org.backplane.bench.HgcmClient;
import org.backplane.bench.VmmDevDriver;
import org.backplane.drivers.sharedfolders.host.FileErrors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SurvivalTest extends ShareFixture {
    private final Map<String, Runnable> changes = Map.of(
            "folder", () -> bench.reload(CHAIN + "/folder"),
            "service", () -> bench.reload(CHAIN + "/shared-folders"),
            "card", () -> bench.reload("vmmdev0"),
            "bundle",
                    () -> assertThat(bench.offer(new SharedFoldersType(), new FolderType()))
                            .isEmpty(),
            "machine", bench::rebuild);

    @ParameterizedTest
    @ValueSource(strings = {"folder", "service", "card", "bundle", "machine"})
    void filesListingsAndCallsUnderWayGoOnThroughAChangeOfThe(String part) throws IOException {
        for (int index = 0; index < 300; index++) {
            file("f" + index, "");
        }
        long nameless = guest.open("/nameless", READ | WRITE);
        guest.write(nameless, 0, "still here");
        guest.remove("/nameless", false);
        long log = guest.open("/log", WRITE | APPEND);
        long directory = guest.open("/", DIRECTORY | EXISTING);
        List<String> names = new ArrayList<>(guest.listSome(directory));
        List<HgcmClient.Call> writes = Stream.generate(() -> guest.startWrite(log, 0, new byte[1 << 20]))
                .limit(8)
                .toList();

        Objects.requireNonNull(changes.get(part)).run();

        assertThat(writes).allMatch(write -> write.status() == 0);
        assertThat(folder.resolve("log")).hasSize(8 << 20);
        assertThat(guest.read(nameless, 0)).isEqualTo("still here");
        names.addAll(guest.listRest(directory));
        assertThat(names).hasSize(303).doesNotHaveDuplicates();
        assertThat(guest.open("/log", READ)).isGreaterThan(directory);
    }

    @Test
    void aRevertFindsOpenFilesAgainUnlessTheyHaveGone() throws IOException {
        guest.open("/d", DIRECTORY);
        long moved = guest.open("/d/a", READ | WRITE);
        guest.write(moved, 0, "moved");
        long beside = guest.open("/dd", READ | WRITE);
        guest.rename("/d", "/e", 0);
        long removed = guest.open("/removed", WRITE);
        long replaced = guest.open("/replaced", WRITE);
        bench.machine().snapshots().take("open");
        List.of(moved, beside, removed, replaced).forEach(guest::close);
        Files.delete(folder.resolve("removed"));
        Files.move(file("new", "another"), folder.resolve("replaced"), StandardCopyOption.REPLACE_EXISTING);

        bench.machine().snapshots().revert("open");

        assertThat(guest.read(moved, 0)).isEqualTo("moved");
        assertThat(guest.read(beside, 0)).isEmpty();
        assertThat(guest.write(removed, 0, "x")).isEqualTo(FileErrors.DEV_IO_ERROR);
        assertThat(guest.write(replaced, 0, "x")).isEqualTo(FileErrors.DEV_IO_ERROR);
        assertThat(guest.close(removed)).isZero();
        assertThat(folder.resolve("replaced")).hasContent("another");
    }

    @Test
    void aForkHasDescriptorsOfItsOwn() throws IOException {
        long file = guest.open("/a", READ | WRITE);
        guest.remove("/a", false);
        long before = descriptorsIn(folder);
        Machine fork = bench.copy("fork", Occasion.FORK);
        assertThat(descriptorsIn(folder)).isEqualTo(2 * before);
        fork.powerOff();
        assertThat(descriptorsIn(folder)).isEqualTo(before);
        assertThat(guest.write(file, 0, "mine")).isZero();
    }

    @Test
    void onlyARestoreFromAFileEndsATransientShare(@TempDir Path brief) throws IOException {
        share(bench, "brief", brief, "transient");
        for (Occasion occasion : Occasion.values()) {
            Machine copy = bench.copy("copy", occasion);
            assertThat(descriptorsIn(brief)).isEqualTo(occasion == Occasion.SAVE ? 1 : 2);
            assertThat(descriptorsIn(folder)).isEqualTo(2);
            copy.powerOff();
        }
    }

    @Test
    void aClientThatLeavesTakesItsHandlesWithIt() throws IOException {
        guest.open("/inherited", WRITE);
        Guest busy = new Guest(driver, "share");
        long file = busy.open("/busy", WRITE);
        bench.reload(CHAIN + "/folder");
        busy.startWrite(file, 0, new byte[4 << 20]);
        guest.client.close();
        busy.client.close();

        // Calls are served in order, so this one comes after the closing.
        new Guest(driver, "share").lookUp("/");
        assertThat(descriptorsIn(folder)).as("the root alone").isOne();
        assertThat(folder.resolve("busy")).hasSize(4 << 20);
    }

    @Test
    void aResetClosesFilesAndKeepsShares() throws IOException {
        guest.startWrite(guest.open("/a", WRITE), 0, new byte[4 << 20]);
        bench.machine().reset();
        bench.settle();
        assertThat(new Guest(new VmmDevDriver(bench), "share").lookUp("/a").exists())
                .isTrue();
        assertThat(descriptorsIn(folder.resolve("a"))).isZero();
    }

    @Test
    void storedHandlesAreDistrusted() {
        Handle handle = new Handle();
        for (String path : List.of("../secret", "/etc", "\u012e\u012e/secret")) {
            handle.path = path;
            assertThatThrownBy(handle::validate).isInstanceOf(IllegalArgumentException.class);
        }
        Handles.Table table = new Handles.Table();
        handle.number = 1;
        table.last = 1;
        table.open.addAll(List.of(handle, handle));
        assertThatThrownBy(table::validate).isInstanceOf(IllegalArgumentException.class);
    }
}
