package org.backplane.hgsmi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.hgsmi.Incrementer.INCREMENT;
import static org.backplane.hgsmi.Incrementer.SET_HEAP;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.backplane.bench.Bench;
import org.backplane.bench.Card;
import org.backplane.bench.DeviceContract;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HgsmiTest {
    private static final String DEVICE = "incrementer0";
    private static final long SIZE = 1 << 20;
    private static final long BUFFER = 0x1000;
    private static final int FLAGS = 0x2000;
    private static final int HEAP = 0x3000;

    private final Incrementer.Type type = new Incrementer.Type();
    private final Bench bench = Bench.of(type);
    private final Card card = bench.card(DEVICE).enable();

    @AfterEach
    void close() {
        bench.close();
    }

    @Test
    void aDeviceWithItKeepsTheContract() {
        DeviceContract.of(new Incrementer.Type()).check();
    }

    @Test
    void theHandlerAnswersInTheSameBufferAsOftenAsItIsSubmitted() {
        HgsmiBuffer buffer = prepare(BUFFER, INCREMENT, 40);
        submit(BUFFER);
        submit(BUFFER);

        assertThat(buffer.getInt(0)).isEqualTo(42);
        assertThat(counters()).containsEntry("hgsmi-buffers", 2L).containsEntry("hgsmi-ignored", 0L);
    }

    @Test
    void aBufferIsLaidOutAsTheSpecificationSays() {
        HgsmiBuffer.create(type.ram(), BUFFER, 0xfe, 0xabcd, 3).put(0, new byte[] {1, 2, 3});

        byte[] bytes = new byte[27];
        type.ram().read(BUFFER, bytes, 0, bytes.length);
        assertThat(HexFormat.of().formatHex(bytes))
                .isEqualTo("03000000" + "00fecdab" + "0000000000000000" + "010203" + "00000000" + "2bfd826c");
    }

    @Test
    void aChangeToAnyBitOfHeaderOrTailIsNoticed() {
        int bits = 0;
        for (long position = 0; position < 28; position = position == 15 ? 20 : position + 1) {
            for (int bit = 0; bit < Byte.SIZE; bit++, bits++) {
                HgsmiBuffer buffer = prepare(BUFFER, INCREMENT, 7);
                card.write(0, BUFFER + position, 1, card.read(0, BUFFER + position, 1) ^ (1 << bit));
                submit(BUFFER);
                assertThat(buffer.getInt(0))
                        .as("bit %d of byte %d", bit, position)
                        .isEqualTo(7);
            }
        }
        assertThat(counters()).containsEntry("hgsmi-buffers", 0L).containsEntry("hgsmi-ignored", (long) bits);
    }

    @Test
    void aBufferIsValidOnlyWhereItWasMade() {
        prepare(BUFFER, INCREMENT, 7);
        byte[] bytes = new byte[28];
        type.ram().read(BUFFER, bytes, 0, bytes.length);
        type.ram().write(2 * BUFFER, bytes, 0, bytes.length);
        submit(2 * BUFFER);

        assertIgnored("its checksum is wrong");
    }

    @Test
    void aBufferMayEndAtTheEndOfTheMemoryButNotBeyond() {
        HgsmiBuffer last = prepare(SIZE - 28, INCREMENT, 7);
        submit(last.offset());
        assertThat(last.getInt(0)).isEqualTo(8);

        submit(prepare(SIZE - 27, INCREMENT, 7).offset());
        assertIgnored("does not lie within");
    }

    @ParameterizedTest
    @ValueSource(longs = {SIZE - 1, SIZE, 0x8000_0000L, Hgsmi.OFFSET_VOID})
    void anOffsetOutsideTheMemoryIsIgnored(long offset) {
        submit(offset);
        assertIgnored("does not lie within");
    }

    @Test
    void aBufferThatIsTooShortForItsHandlerIsIgnored() {
        submit(HgsmiBuffer.create(type.ram(), BUFFER, INCREMENT, 9, 3).offset());
        assertIgnored("3 bytes are too few for command 9 of channel 32");
    }

    @Test
    void eachOf256ChannelsHasOneHandler() {
        submit(prepare(BUFFER, 255).offset());
        assertIgnored("there is no channel 255");

        List<Integer> heard = new ArrayList<>();
        List<Integer> free = IntStream.range(0, Hgsmi.CHANNELS)
                .filter(channel -> channel != 1 && channel != INCREMENT && channel != SET_HEAP)
                .boxed()
                .toList();
        free.forEach(channel -> type.hgsmi().register(channel, _ -> heard.add(channel)));
        free.forEach(channel -> submit(prepare(BUFFER, channel).offset()));
        assertThat(heard).isEqualTo(free);
        assertThatThrownBy(() -> type.hgsmi().register(1, _ -> {})).hasMessageContaining("has a handler already");
    }

    @Test
    void theHostFlagsMustLieWithinTheMemory() {
        submit(prepare(BUFFER, 1, (int) SIZE - 15, 16).offset());
        assertIgnored("host flags do not fit");
    }

    @Test
    void anInterruptWaitsForTheHostFlagsAndLastsUntilItIsAnswered() {
        type.hgsmi().interrupt(0x20);
        assertThat(card.isInterrupting()).isFalse();
        placeFlags();
        assertThat(card.isInterrupting()).isTrue();
        assertThat(flags()).isEqualTo(0x22);

        complete(Hgsmi.OFFSET_VOID);
        assertThat(card.isInterrupting()).isFalse();
        assertThat(flags()).isZero();
    }

    @Test
    void theGuestFetchesTheHostsBuffersInOrderAlsoFromNewCode() {
        placeFlags();
        setHeap(4096);
        type.hgsmi().post(5, 1, new byte[] {11, 0, 0, 0});
        type.hgsmi().post(6, 2, new byte[0]);
        bench.reload(DEVICE);
        assertThat(card.isInterrupting()).isTrue();
        complete(Hgsmi.OFFSET_VOID);
        assertThat(flags()).as("commands are pending").isEqualTo(1);

        HgsmiBuffer first = HgsmiBuffer.verify(type.ram(), fetch());
        HgsmiBuffer second = HgsmiBuffer.verify(type.ram(), fetch());
        assertThat(List.of(first.channel(), first.channelInfo(), first.getInt(0)))
                .containsExactly(5, 1, 11);
        assertThat(List.of(second.channel(), second.channelInfo(), second.size()))
                .containsExactly(6, 2, 0);
        assertThat(fetch()).isEqualTo(Hgsmi.OFFSET_VOID);
        assertThat(flags()).isZero();
    }

    @Test
    void theHeapFillsAndJoinsWhatIsFreed() {
        assertThat(post(8)).as("without a heap").isFalse();
        setHeap(96);
        assertThat(List.of(post(8), post(8), post(8), post(0))).containsExactly(true, true, true, false);
        List<Long> offsets = List.of(fetch(), fetch(), fetch());
        assertThat(offsets).containsExactly(HEAP + 0L, HEAP + 32L, HEAP + 64L);

        complete(offsets.get(1));
        assertThat(post(40)).isFalse();
        complete(offsets.get(0));
        assertThat(post(40)).isTrue();
        assertThat(fetch()).isEqualTo(HEAP);
    }

    @Test
    void aGuestThatNeverFetchesCannotMakeTheHostHoldMuch() {
        setHeap((int) SIZE - HEAP);
        assertThat(IntStream.range(0, 2000).filter(_ -> post(0))).hasSize(1024);
    }

    @Test
    void onlyAFetchedBufferCanBeCompletedAndOnlyOnce() {
        setHeap(96);
        post(0);
        complete(HEAP);
        complete(fetch());
        complete(HEAP);

        assertThat(counters()).containsEntry("hgsmi-ignored", 2L);
    }

    @Test
    void aHeapOutsideTheMemoryIsRefused() {
        assertThat(type.hgsmi().setHeap(SIZE - 8, 9)).isFalse();
        assertThat(type.hgsmi().setHeap(0, -1)).isFalse();
        assertThat(post(0)).isFalse();
    }

    private HgsmiBuffer prepare(long offset, int channel, int... words) {
        HgsmiBuffer buffer = HgsmiBuffer.create(type.ram(), offset, channel, 0, Integer.BYTES * words.length);
        IntStream.range(0, words.length).forEach(index -> buffer.putInt(4L * index, words[index]));
        return buffer;
    }

    private void submit(long offset) {
        card.write(1, 0, 4, offset);
    }

    private long fetch() {
        return card.read(1, 4, 4);
    }

    private void complete(long offset) {
        card.write(1, 4, 4, offset);
    }

    private void placeFlags() {
        submit(prepare(BUFFER, 1, FLAGS, 16).offset());
    }

    private long flags() {
        return card.read(0, FLAGS, 4);
    }

    private void setHeap(int size) {
        submit(prepare(BUFFER, SET_HEAP, HEAP, size).offset());
    }

    private boolean post(int size) {
        return type.hgsmi().post(5, 0, new byte[size]);
    }

    private Map<String, Long> counters() {
        return bench.machine().inspect(DEVICE).counters();
    }

    private void assertIgnored(String why) {
        assertThat(bench.takeGuestErrors()).singleElement().asString().contains(why);
        assertThat(counters()).containsEntry("hgsmi-ignored", 1L);
    }
}
