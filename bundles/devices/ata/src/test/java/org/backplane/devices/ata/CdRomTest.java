package org.backplane.devices.ata;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.HexFormat;
import org.backplane.bench.MemoryDisk;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(Host.Controller.class)
class CdRomTest {
    private static final int BLOCKS = 300;
    private static final Ata TEST_UNIT_READY = Ata.packet(0x00);
    private static final Ata EJECT = Ata.packet(0x1b, 0, 0, 0, 2);
    private static final Ata LOAD = Ata.packet(0x1b, 0, 0, 0, 3);
    private static final Ata MEDIA_EVENT = Ata.packet(0x4a, 1, 0, 0, 0x10, 0, 0, 0, 8);
    private static final Ata CURRENT_PROFILE = Ata.packet(0x46, 0, 0, 0, 0, 0, 0, 0, 8);

    private final MemoryDisk disc = Host.randomDisk("first", 2048 * BLOCKS).readOnly();
    private final MemoryDisk other = Host.randomDisk("other", 2048 * 20).readOnly();
    private final Host host;

    CdRomTest(Host.Controller controller) {
        host = controller.start(true, disc, other);
    }

    @AfterEach
    void close() {
        host.bench.close();
    }

    private String reply(Ata command) {
        return HexFormat.of().formatHex(host.read(command, 256));
    }

    private String sense() {
        return reply(Ata.packet(0x03, 0, 0, 0, 18));
    }

    /** The key, code and qualifier with which a command fails. */
    private String refusal(Ata command) {
        Host.Status status = host.run(command, 2048, false);
        String sense = sense();
        assertThat(status.failed()).isTrue();
        assertThat(status.error() >> 4).isEqualTo(Integer.parseInt(sense.substring(4, 6), 16));
        return sense.substring(5, 6) + "/" + sense.substring(24, 28);
    }

    private byte[] blocks(int first, int count) {
        return Arrays.copyOfRange(disc.bytes(), 2048 * first, 2048 * (first + count));
    }

    @Test
    void itIsNoDisk() {
        assertThat(host.run(Ata.IDENTIFY, 512, false)).isEqualTo(new Host.Status(0x51, 0x04, 0xeb1401, Ata.LBA));
        assertThat(host.read(Ata.of(0xa1), 512)).startsWith(0xc0, 0x85);
        assertThat(host.read(Ata.packet(0x12, 0, 0, 0, 96), 96)).hasSize(36).startsWith(0x05, 0x80);
        assertThat(reply(Ata.packet(0x12, 0, 0, 0, 5))).isEqualTo("058005321f");
    }

    @Test
    void itReadsByPioAndByDma() {
        assertThat(reply(Ata.packet(0x25))).isEqualTo("0000012b00000800");
        assertThat(host.read(Ata.read10(16, 40), 2048 * 40)).isEqualTo(blocks(16, 40));
        assertThat(host.read(Ata.read10(1, 299).byDma(), 2048 * 299)).isEqualTo(blocks(1, 299));
        assertThat(host.read(Ata.packet(0xa8, 0, 0, 0, 0, 7, 0, 0, 0, 2), 4096)).isEqualTo(blocks(7, 2));
        assertThat(host.read(Ata.packet(0xbe, 0, 0, 0, 0, 9, 0, 0, 1, 0x10), 2048))
                .isEqualTo(blocks(9, 1));
        assertThat(host.read(Ata.read10(0, 0), 0)).isEmpty();
    }

    @Test
    void itSaysWhyItRefuses() {
        assertThat(refusal(Ata.read10(BLOCKS - 1, 2))).isEqualTo("5/2100");
        assertThat(refusal(Ata.packet(0xa8, 0, -1, -1, -1, -1, -1, -1, -1, -1))).isEqualTo("5/2100");
        assertThat(refusal(Ata.packet(0x2a))).isEqualTo("5/2000");
        assertThat(refusal(Ata.packet(0x5a, 0, 0x05, 0, 0, 0, 0, 0, 99))).isEqualTo("5/2400");
        assertThat(sense()).as("sense is given once").startsWith("700000");
    }

    @Test
    void aReadErrorNamesItsBlock() {
        Host.failAt(disc, 2048 * 37 + 1024);
        assertThat(host.run(Ata.read10(2, 50), 2048 * 50, false).error()).isEqualTo(0x30);
        assertThat(host.data(2048 * 35)).isEqualTo(blocks(2, 35));
        assertThat(sense()).startsWith("f00003" + "00000025");
    }

    @Test
    void theTableOfContentsHasOneDataTrack() {
        assertThat(reply(Ata.packet(0x43, 0, 0, 0, 0, 0, 0, 0, 99)))
                .isEqualTo("00120101" + "0014010000000000" + "0014aa000000012c");
        assertThat(reply(Ata.packet(0x43, 2, 0, 0, 0, 0, 0xaa, 0, 99))).isEqualTo("000a0101" + "0014aa0000000600");
        assertThat(reply(Ata.packet(0x43, 0, 0, 0, 0, 0, 0, 0, 12, 0x40))).isEqualTo("000a0101" + "0014010000000000");
        assertThat(reply(Ata.packet(0x43, 2, 2, 0, 0, 0, 1, 0, 99)))
                .hasSize(2 * 48)
                .contains("011400a0" + "00000000" + "010000", "011400a2" + "00000000" + "000600");
        assertThat(refusal(Ata.packet(0x43, 0, 0, 0, 0, 0, 2, 0, 99))).isEqualTo("5/2400");
        assertThat(reply(Ata.packet(0x51, 0, 0, 0, 0, 0, 0, 0, 99))).startsWith("00200e01");
        assertThat(reply(Ata.packet(0x52, 1, 0, 0, 0, 1, 0, 0, 28))).endsWith("0000012c");
    }

    @Test
    void itsConfigurationFollowsTheDisc() {
        assertThat(reply(CURRENT_PROFILE)).endsWith("0008");
        assertThat(reply(Ata.packet(0x46, 2, 0, 0x1e, 0, 0, 0, 0, 99)))
                .isEqualTo("0000000c00000008" + "001e010400000000");
        host.removeMedium(disc);
        assertThat(reply(Ata.packet(0x46, 1, 0, 0x10, 0, 0, 0, 0, 99))).isEqualTo("0000000400000000");
    }

    @Test
    void aNewDiscIsAnEventAndAUnitAttention() {
        assertThat(reply(MEDIA_EVENT)).isEqualTo("0006041000020000");
        host.removeMedium(disc);
        assertThat(reply(MEDIA_EVENT)).endsWith("03000000");
        assertThat(refusal(TEST_UNIT_READY)).isEqualTo("2/3a00");

        host.replaceMedium(other);
        assertThat(reply(MEDIA_EVENT)).endsWith("02020000");
        assertThat(reply(MEDIA_EVENT)).endsWith("00020000");
        assertThat(refusal(Ata.read10(0, 1))).isEqualTo("6/2800");
        assertThat(host.read(Ata.read10(0, 1), 2048)).isEqualTo(Arrays.copyOf(other.bytes(), 2048));
    }

    @Test
    void theTrayOpensUnlessItIsLocked() {
        Ata capabilities = Ata.packet(0x5a, 0, 0x2a, 0, 0, 0, 0, 0, 15);
        host.run(Ata.packet(0x1e, 0, 0, 0, 1));
        assertThat(reply(capabilities)).startsWith("001c").endsWith("2b");
        assertThat(refusal(EJECT)).isEqualTo("5/5302");

        host.run(Ata.packet(0x1e));
        assertThat(reply(capabilities)).endsWith("29");
        host.run(EJECT);
        assertThat(reply(MEDIA_EVENT)).endsWith("03010000");
        assertThat(refusal(TEST_UNIT_READY)).isEqualTo("2/3a02");

        host.run(LOAD);
        assertThat(refusal(TEST_UNIT_READY)).isEqualTo("6/2800");
        assertThat(host.run(TEST_UNIT_READY).failed()).isFalse();
    }
}
