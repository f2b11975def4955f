package org.backplane.drivers.character;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Occasion;
import org.backplane.bench.Bench;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Files and sockets in forks, reverts, restores and migrations. The port is that of the machine that was built last. */
@Timeout(60)
class CopiedMachineTest {
    private final Port port = new Port();

    @TempDir
    Path folder;

    @Test
    void aForkWritesToAFileOfItsOwnThatNothingElseHad() throws IOException {
        Path taken = Files.writeString(folder.resolve("a log@x_y.txt"), "mine");
        try (Bench bench = port.start("file,file=" + folder.resolve("a log.txt"))) {
            port.send("original");
            Machine fork = bench.machine().fork("x/y");
            port.send("fork");
            fork.fork("z");
            port.send("its fork");
        }
        assertThat(folder.resolve("a log.txt")).hasContent("original");
        assertThat(taken).hasContent("mine");
        assertThat(folder.resolve("a log@x_y-2.txt")).hasContent("fork");
        assertThat(folder.resolve("a log@z.txt")).hasContent("its fork");
    }

    @Test
    void aRevertAppendsEvenWhenTheDriverHadBeenRemoved() {
        Path log = folder.resolve("log");
        try (Bench bench = port.start("tee,file=" + log, "stdio")) {
            port.send("one,");
            bench.machine().snapshots().take("then");
            bench.machine().snapshots().revert("then");
            port.send("two,");
            bench.machine().remove("port0/0", "tee");
            bench.machine().snapshots().revert("then");
            port.send("three");
        }
        assertThat(log).hasContent("one,two,three");
    }

    @Test
    void aRestoreKeepsOutOfAFileThatIsStillBeingWrittenAndAMigrationAppends() {
        try (Bench bench = port.start("file,file=" + folder.resolve("log"))) {
            port.send("original,");
            bench.copy("restored", Occasion.SAVE).resume();
            port.send("restored");
            bench.copy("migrated", Occasion.MIGRATION).resume();
            port.send("migrated");
        }
        assertThat(folder.resolve("log")).hasContent("original,migrated");
        assertThat(folder.resolve("log@restored")).hasContent("restored");
    }

    @Test
    void aForkAndARestoreListenBesideTheOriginalAndRemoveOnlyTheirOwnSockets() {
        try (Bench bench = port.start("socket,path=" + folder.resolve("com"))) {
            Machine fork = bench.machine().fork("fork");
            bench.copy("restored", Occasion.SAVE);
            assertThat(folder.toFile().list()).containsOnly("com", "com@fork", "com@restored");

            fork.powerOff();
            assertThat(folder.toFile().list()).containsOnly("com", "com@restored");
        }
    }

    @Test
    void aForkListensOnAnotherPort() {
        try (Bench bench = port.start("socket,port=0,secret=")) {
            assertThat(address(bench.machine().fork("fork")))
                    .startsWith("/127.0.0.1:")
                    .isNotEqualTo(address(bench.machine()));
        }
    }

    @Test
    void aClientStaysConnectedThroughARevert() throws IOException {
        Path path = folder.resolve("com");
        try (Bench bench = port.start("socket,path=" + path);
                SocketChannel client = SocketChannel.open(UnixDomainSocketAddress.of(path))) {
            bench.machine().snapshots().take("then");
            client.write(ByteBuffer.wrap("before,".getBytes(ISO_8859_1)));
            bench.await(() -> port.input().equals("before,"));

            bench.machine().snapshots().revert("then");

            client.write(ByteBuffer.wrap("after".getBytes(ISO_8859_1)));
            bench.await(() -> port.input().equals("before,after"));
        }
    }

    @Test
    void aMigratedMachineGetsTheAddressOnceTheOriginalHasGone() {
        Path path = folder.resolve("com");
        try (Bench bench = port.start("socket,path=" + path)) {
            bench.copy("rehearsal", Occasion.MIGRATION).powerOff();
            assertThat(path).exists();
            Machine target = bench.copy("target", Occasion.MIGRATION);
            target.resume();
            assertThat(address(target)).startsWith("none");

            bench.machine().powerOff();

            bench.await(() -> address(target).equals(path.toString()));
            assertThat(path).exists();
        }
    }

    @Test
    void aRestoreGoesOnWithoutASocketWhoseFolderHasGone() throws IOException {
        Path path = Files.createDirectory(folder.resolve("gone")).resolve("com");
        try (Bench bench = port.start("socket,path=" + path)) {
            Files.delete(path);
            Files.delete(path.getParent());

            Machine restored = bench.copy("restored", Occasion.SAVE);
            restored.resume();

            bench.await(() -> address(restored).equals("none: No such file or directory"));
        }
    }

    private static String address(Machine machine) {
        return machine.inspect("port0").info().get("0/socket/address");
    }
}
