package org.backplane.api.block;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.foreign.MemorySegment;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BlockRequestTest {
    @Test
    void dataIsReachedByPositionHoweverItIsCutUp() {
        byte[][] pieces = {new byte[3], new byte[0], new byte[1], new byte[508]};
        BlockRequest request = BlockRequest.read(
                512, Stream.of(pieces).map(MemorySegment::ofArray).toList());

        request.copyFrom(2, MemorySegment.ofArray(new byte[] {1, 2, 3, 4}));
        byte[] copy = new byte[5];
        request.copyTo(1, MemorySegment.ofArray(copy));

        assertThat(pieces[0]).containsExactly(0, 0, 1);
        assertThat(pieces[2]).containsExactly(2);
        assertThat(pieces[3]).startsWith(3, 4, 0);
        assertThat(copy).containsExactly(0, 1, 2, 3, 4);
        assertThat(request).hasToString("read of 512 bytes at 512");
    }

    @Test
    void onlyWholeSectorsCanBeAskedFor() {
        assertThatThrownBy(() -> BlockRequest.discard(1, 512)).hasMessageContaining("not whole sectors");
        assertThatThrownBy(() -> BlockRequest.discard(0, -512)).hasMessageContaining("not whole sectors");
    }
}
