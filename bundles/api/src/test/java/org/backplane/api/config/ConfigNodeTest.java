package org.backplane.api.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ConfigNodeTest {
    @Test
    void aDoubledCommaAndAnEqualsSignStayInTheValue() {
        ConfigNode node = ConfigNode.parse("boot,append=a=1,,2,quiet");
        assertThat(node.name()).isEqualTo("boot");
        assertThat(node.values()).containsExactly(Map.entry("append", "a=1,2"), Map.entry("quiet", ""));
    }

    @Test
    void aKeyMayNotBeGivenTwice() {
        assertThatThrownBy(() -> ConfigNode.parse("uart,irq=3,irq=4")).hasMessage("uart: the key 'irq' is given twice");
    }

    @Test
    void addingLeavesTheOriginalAlone() {
        ConfigNode original = ConfigNode.of("vm");
        ConfigNode grown = original.with("cpus", "2").with(ConfigNode.of("a")).with(ConfigNode.of("b"));
        assertThat(grown.children()).extracting(ConfigNode::name).containsExactly("a", "b");
        assertThat(grown.values()).containsEntry("cpus", "2");
        assertThat(original).isEqualTo(new ConfigNode("vm", Map.of(), List.of()));
    }
}
