package org.backplane.api.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;

class StateTreeTest {
    private static StateTree holding(int content) {
        return StateTree.EMPTY.with("ring", List.of(StateTree.EMPTY.with("data", new byte[] {(byte) content})));
    }

    @Test
    void comparesBytesByContentAtAnyDepth() {
        assertThat(holding(1))
                .isEqualTo(holding(1))
                .hasSameHashCodeAs(holding(1))
                .isNotEqualTo(holding(2));
    }

    @Test
    void changesMakeCopies() {
        StateTree one = StateTree.EMPTY.with("a", 1L);
        assertThat(one.with("b", true).without("a").fields()).containsOnlyKeys("b");
        assertThat(one.get("a", Long.class)).isEqualTo(1);
    }

    @Test
    void aFieldOfAnotherTypeIsNamed() {
        assertThatThrownBy(() -> StateTree.EMPTY.with("a", 1L).get("a", String.class))
                .hasMessage("the stored state has no String 'a'");
    }
}
