package org.backplane.drivers.diskimage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.state.StateTree;
import org.backplane.core.machine.MachineState;
import org.backplane.core.machine.Platform;
import org.backplane.core.machine.VirtualMachine;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Version 1 of all that is stored, spelled out from docs/formats.md. Never change these bytes. */
class StoredFormsTest extends WithImage {
    private static final long MARK = 0x1122334455667788L;

    /** The header, a mark, block 1 as zeros, and the header of block 0, whose bytes are all 'A'. */
    private static final String UNDO_FILE = """
        894250550d0a1a0a0100000000001000000000007c00010000000000ffaa9c58
        4687427d0068e5cf8b01000000000000000000000000000000000000f717b8df
        01000000000000008877665544332211c8740d93
        030000000000000001000000000000006a87b418
        0200000032b77afc0000000000000000cec13df4
        """;

    /** Block 2 as zeros, and the header of block 3, whose bytes are all 'B'. */
    private static final String BLOCKS = "020000000000000000 030000000000000001";

    private static final StateTree REFERENCE =
            new StateTree(Map.of("version", 1L, "size", (long) SIZE, "mark", MARK, "blocks", 2L));

    @BeforeEach
    void layOutTheFiles() throws IOException {
        Files.writeString(image, "x".repeat(SIZE));
        Files.setLastModifiedTime(image, FileTime.from(1_700_000_000, TimeUnit.SECONDS));
        Files.write(image.resolveSibling("disk.raw.saves"), withBlock(UNDO_FILE, 'A'));
    }

    @Test
    void versionOneIsRead() {
        Machine machine = load(REFERENCE, withBlock(BLOCKS, 'B'));

        assertThat(IntStream.range(0, 5).map(block -> host.read(machine, (long) block * Blocks.SIZE, 512)[0]))
                .containsExactly((int) 'A', 0, 0, (int) 'B', (int) 'x');
    }

    @Test
    void aForgedReferenceIsRefused() {
        List<StateTree> forged = List.of(
                StateTree.EMPTY,
                REFERENCE.with("version", 2L),
                REFERENCE.with("size", -512L),
                REFERENCE.with("size", 1L << 60),
                REFERENCE.with("mark", 1L),
                REFERENCE.with("mark", "text"),
                REFERENCE.without("mark"),
                REFERENCE.with("blocks", 1L),
                REFERENCE.with("blocks", Long.MAX_VALUE));
        for (StateTree reference : forged) {
            assertThatThrownBy(() -> load(reference, withBlock(BLOCKS, 'B')), "%s", reference)
                    .isInstanceOf(BadInputException.class);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "020000000000000000 100000000000000001",
                "ffffffffffffffff00 030000000000000001",
                "030000000000000000 030000000000000001",
                "020000000000000002 030000000000000001"
            })
    void forgedBlocksAreRefused(String headers) {
        assertThatThrownBy(() -> load(REFERENCE, withBlock(headers, 'B')))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("damaged");
    }

    /** Loads the state of a machine with a temporary disk, but with another reference and attachment. */
    private Machine load(StateTree reference, byte[] attachment) {
        VirtualMachine pattern = (VirtualMachine) host.start("pattern", image, "temporary");
        MachineState state = pattern.captureState(Occasion.SNAPSHOT);
        pattern.discard(state);
        pattern.powerOff();
        StateTree devices = state.hardware().get("devices", StateTree.class);
        List<?> instances = devices.get("instances", List.class);
        StateTree driver = ((StateTree) instances.get(1)).with("reference", reference);
        StateTree hardware =
                state.hardware().with("devices", devices.with("instances", List.of(instances.getFirst(), driver)));

        VirtualMachine machine = ((Platform) host.bench.machines()).prepare(state.config());
        try {
            machine.load(
                    new MachineState(
                            state.config(), hardware, Map.of(Host.DRIVER, new ByteArrayInputStream(attachment))),
                    Occasion.SAVE);
            return machine;
        } catch (BadInputException e) {
            machine.powerOff();
            throw e;
        }
    }

    private static byte[] withBlock(String hex, char filler) {
        byte[] start = HexFormat.of().parseHex(hex.replaceAll("\\s", ""));
        byte[] all = Arrays.copyOf(start, start.length + Blocks.SIZE);
        Arrays.fill(all, start.length, all.length, (byte) filler);
        return all;
    }
}
