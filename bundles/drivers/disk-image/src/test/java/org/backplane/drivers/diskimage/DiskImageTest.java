package org.backplane.drivers.diskimage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine;
import org.junit.jupiter.api.Test;

class DiskImageTest extends WithImage {
    @Test
    void aRequestMayComeInPiecesOfAnySize() {
        Machine machine = host.start("one", image);
        byte[] data = new byte[1024];
        new Random(1).nextBytes(data);
        byte[] back = new byte[data.length];

        assertThat(host.submit(machine, BlockRequest.write(512, cut(data, 7))).join())
                .isEqualTo(BlockStatus.OK);
        assertThat(host.submit(machine, BlockRequest.read(512, cut(back, 1001))).join())
                .isEqualTo(BlockStatus.OK);

        assertThat(back).isEqualTo(data).isEqualTo(host.read(machine, 512, data.length));
        assertThat(host.tryWrite(machine, SIZE - 512, data)).isEqualTo(BlockStatus.ERROR);
    }

    @Test
    void aPauseAnswersEveryRequestAndLaterOnesAreServedWithinTheCall() {
        Machine machine = host.start("one", image);
        List<CompletableFuture<BlockStatus>> answers = IntStream.range(0, 500)
                .mapToObj(sector -> host.submit(machine, BlockRequest.write(512L * sector, cut(new byte[512], 1))))
                .toList();

        machine.pause();

        assertThat(answers).allSatisfy(answer -> assertThat(answer).isCompletedWithValue(BlockStatus.OK));
        assertThat(host.submit(machine, BlockRequest.flush())).isCompletedWithValue(BlockStatus.OK);
    }

    @Test
    void aWriterKeepsEverybodyOutUntilItIsOff() {
        Machine writer = host.start("writer", image);
        try (Host other = new Host()) {
            for (Host where : List.of(host, other)) {
                assertThatThrownBy(() -> where.start("second", image))
                        .isInstanceOf(BadInputException.class)
                        .hasMessageContaining(image + " is locked");
                assertThatThrownBy(() -> where.start("reader", image, "readonly"))
                        .hasMessageContaining("is locked");
            }
            host.write(writer, 0, "kept");
            writer.powerOff();

            assertThat(other.text(other.start("next", image), 0)).isEqualTo("kept");
        }
    }

    @Test
    void readOnlyAndTemporaryDisksShareAnImageAndLeaveNoTrace() throws IOException {
        Machine reader = host.start("reader", image, "readonly");
        Machine temporary = host.start("temporary", image, "temporary");

        assertThat(host.tryWrite(reader, 0, new byte[512])).isEqualTo(BlockStatus.ERROR);
        host.write(temporary, 0, "private");

        assertThat(host.text(temporary, 0)).isEqualTo("private");
        assertThat(host.text(reader, 0)).isEmpty();
        assertThat(image).hasBinaryContent(new byte[SIZE]);
        assertThat(Host.namesIn(folder)).containsExactly("disk.raw");
    }

    @Test
    void theBackEndCanBeReplacedByOneForTheSameFile() {
        Machine machine = host.start("one", image);
        Medium before = host.medium(machine);
        host.write(machine, 0, "first");
        machine.snapshots().take("first");

        machine.replace(Host.CHAIN, Host.driver(image));
        assertThat(host.medium(machine)).isEqualTo(before);
        host.write(machine, 0, "second");
        machine.replace(Host.CHAIN, Host.driver(image, "readonly"));
        assertThat(host.text(machine, 0)).isEqualTo("second");
        assertThat(host.medium(machine).readOnly()).isTrue();

        machine.snapshots().revert("first");
        assertThat(host.text(machine, 0)).isEqualTo("first");
        host.write(machine, 0, "third");
    }

    @Test
    void aDiscThatWasRebuiltInPlaceIsAnotherMedium() throws IOException {
        Machine machine = host.start("one", image, "readonly");
        String before = host.medium(machine).id();
        Files.write(image, Arrays.copyOf("rebuilt".getBytes(StandardCharsets.UTF_8), 2 * SIZE));

        machine.replace(Host.CHAIN, Host.driver(image, "readonly"));

        assertThat(host.medium(machine).id()).isNotEqualTo(before);
        assertThat(host.medium(machine).size()).isEqualTo(2 * SIZE);
        assertThat(host.text(machine, 0)).isEqualTo("rebuilt");
    }

    @Test
    void aForkHasTheSameMediumAndKeepsOtherProcessesFromWritingAfterItsParentHasEnded() {
        Machine parent = host.start("parent", image);
        host.write(parent, 0, "forked");
        Machine fork = parent.fork("fork");
        assertThat(host.medium(fork)).isEqualTo(host.medium(parent));
        parent.powerOff();

        try (Host other = new Host()) {
            assertThatThrownBy(() -> other.start("writer", image)).hasMessageContaining("is locked");
            other.start("reader", image, "readonly");
        }
        host.write(host.start("parent", image), 0, "again");

        assertThat(host.text(fork, 0)).isEqualTo("forked");
    }

    @Test
    void aDiscardLeavesASnapshotItsData() {
        Machine machine = host.start("one", image);
        host.write(machine, 0, "kept");
        machine.snapshots().take("before");

        assertThat(host.submit(machine, BlockRequest.discard(0, SIZE)).join()).isEqualTo(BlockStatus.OK);
        machine.snapshots().revert("before");

        assertThat(host.text(machine, 0)).isEqualTo("kept");
    }

    private static List<MemorySegment> cut(byte[] data, int place) {
        MemorySegment whole = MemorySegment.ofArray(data);
        return List.of(whole.asSlice(0, place), whole.asSlice(place));
    }
}
