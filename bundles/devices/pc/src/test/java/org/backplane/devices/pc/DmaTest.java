package org.backplane.devices.pc;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.backplane.api.config.BadInputException;
import org.backplane.api.device.DeviceType;
import org.backplane.api.device.DmaChannel;
import org.backplane.api.device.DmaChannel.Burst;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.junit.jupiter.api.Test;

class DmaTest extends OnTheBoard {
    private static final int TO_MEMORY = 0x44;
    private static final int FROM_MEMORY = 0x48;
    private static final int VERIFY = 0x40;
    private static final int AUTOINITIALIZE = 0x10;
    private static final int DECREMENT = 0x20;

    private final Map<Integer, DmaChannel> channels = new HashMap<>();
    private final List<Integer> opened = new ArrayList<>();

    @Override
    Bench.Builder setUp() {
        return board().device(card(1, 5));
    }

    private DeviceType card(int... numbers) {
        return Fixtures.device(TypeInfo.of("card", "Has DMA channels"), context -> {
            for (int number : numbers) {
                channels.put(number, context.isaDma(number, () -> opened.add(number)));
            }
            return () -> State.NONE;
        });
    }

    private void openChannel1(int mode, int address, int bytes) {
        out(0x0a, 5);
        out(0x0c, 0);
        out(0x0b, mode | 1);
        out(0x02, address, address >> 8);
        out(0x03, bytes - 1, (bytes - 1) >> 8);
        out(0x83, address >> 16);
        out(0x0a, 1);
    }

    private Burst send(int channel, String text) {
        return channels.get(channel).toMemory(MemorySegment.ofArray(text.getBytes(US_ASCII)));
    }

    private String ram(long address, int length) {
        byte[] bytes = new byte[length];
        bench.memory().read(address, bytes, 0, length);
        return new String(bytes, US_ASCII).replace('\0', '.');
    }

    @Test
    void aDeviceWaitsForItsChannelAndHearsWhenItOpens() {
        assertThat(send(1, "abc")).isEqualTo(Burst.NONE);
        openChannel1(TO_MEMORY, 0x12_3456, 8);
        assertThat(opened).containsExactly(1);

        out(0x08, 0x04);
        assertThat(send(1, "abc")).isEqualTo(Burst.NONE);
        out(0x08, 0);

        assertThat(opened).containsExactly(1, 1);
        assertThat(send(1, "abc")).isEqualTo(new Burst(3, false));
        assertThat(List.of(in(0x02), in(0x02), in(0x03), in(0x03))).containsExactly(0x59, 0x34, 4, 0);
    }

    @Test
    void theTerminalCountMasksTheChannelAndShowsOnceInTheStatus() {
        openChannel1(TO_MEMORY, 0x12_3456, 4);

        assertThat(send(1, "abcdef")).isEqualTo(new Burst(4, true));

        assertThat(ram(0x12_3456, 6)).isEqualTo("abcd..");
        assertThat(List.of(in(0x03), in(0x03), in(0x08), in(0x08), in(0x0f))).containsExactly(0xff, 0xff, 2, 0, 0xf);
        assertThat(send(1, "g")).isEqualTo(Burst.NONE);
    }

    @Test
    void autoinitializationStartsAgainAlsoInNewCode() {
        openChannel1(TO_MEMORY | AUTOINITIALIZE, 0x2_0000, 3);
        send(1, "ab");
        bench.reload("dma0");

        assertThat(send(1, "cd")).isEqualTo(new Burst(1, true));
        assertThat(send(1, "d")).isEqualTo(new Burst(1, false));
        assertThat(ram(0x2_0000, 4)).isEqualTo("dbc.");
    }

    @Test
    void theAddressWrapsWithinItsPageInBothDirections() {
        openChannel1(TO_MEMORY, 0x2_fffe, 4);
        send(1, "abcd");
        assertThat(ram(0x2_fffe, 4) + ram(0x2_0000, 2)).isEqualTo("ab..cd");

        openChannel1(FROM_MEMORY | DECREMENT, 0x2_0001, 4);
        byte[] read = new byte[4];
        channels.get(1).fromMemory(MemorySegment.ofArray(read));
        assertThat(read).asString(US_ASCII).isEqualTo("dcba");
    }

    @Test
    void verifyingCountsAndLeavesMemoryAlone() {
        openChannel1(VERIFY, 0x2_0000, 2);

        assertThat(send(1, "ab")).isEqualTo(new Burst(2, true));
        assertThat(ram(0x2_0000, 2)).isEqualTo("..");
    }

    @Test
    void theSecondControllerMovesWordsAndIgnoresThePagesLowestBit() {
        out(0xd6, TO_MEMORY | 1);
        out(0xc4, 0x00, 0x90);
        out(0xc6, 1, 0);
        out(0x8b, 0x05);
        out(0xd4, 1);

        assertThat(opened).containsExactly(5);
        assertThat(send(5, "abc")).isEqualTo(new Burst(2, false));
        assertThat(send(5, "cdef")).isEqualTo(new Burst(2, true));
        assertThat(ram(0x5_2000, 5)).isEqualTo("abcd.");
    }

    @Test
    void aMasterClearMasksEveryChannel() {
        out(0x0e, 0);
        assertThat(in(0x0f)).isZero();
        out(0x0d, 0);
        assertThat(in(0x0f)).isEqualTo(0xf);
    }

    @Test
    void aMachineWithNoControllerMovesNothing() {
        restartWith(Bench.builder().device(card(1)));

        assertThat(send(1, "a")).isEqualTo(Burst.NONE);
    }

    @Test
    void noDeviceGetsTheCascade() {
        assertThatThrownBy(() -> Bench.of(card(4)))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("not 4");
    }
}
