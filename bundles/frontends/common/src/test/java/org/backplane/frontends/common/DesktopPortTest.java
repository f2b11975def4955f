package org.backplane.frontends.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.function.UnaryOperator;
import org.backplane.api.config.ConfigNode;
import org.junit.jupiter.api.Test;

class DesktopPortTest {
    private static ConfigNode add(ConfigNode machine, String... options) {
        return DesktopPort.addTo(machine, MachineOptions.parse(options), UnaryOperator.identity());
    }

    @Test
    void thePortComesAfterTheOthersAndOnlyWhenAskedFor() {
        ConfigNode machine = ConfigNode.of("default").with(ConfigNode.parse("virtio-serial,ports=a+b"));
        assertThat(add(machine)).isEqualTo(machine);
        assertThat(add(machine, "--clipboard", "Guest-To-Host").children())
                .containsExactly(ConfigNode.parse("virtio-serial,ports=a+b+com.redhat.spice.0")
                        .with(ConfigNode.parse("2,alias=desktop")
                                .with(ConfigNode.parse("spice-agent,clipboard=guest-to-host,drag-and-drop=disabled"))));
    }

    @Test
    void aPortThatTheUserNamedIsUsed() {
        ConfigNode machine = ConfigNode.of("default")
                .with(ConfigNode.of("virtio-serial"), ConfigNode.parse("virtio-serial,ports=com.redhat.spice.0+a"));
        List<ConfigNode> cards = add(machine, "--drag-and-drop", "disabled").children();
        assertThat(cards.getFirst().children()).isEmpty();
        assertThat(cards.getLast().children()).extracting(ConfigNode::name).containsExactly("0");
    }

    @Test
    void aWrongModeAndAMissingCardAreRefused() {
        ConfigNode bare = ConfigNode.of("default");
        assertThatThrownBy(() -> add(bare, "--clipboard", "both")).hasMessageStartingWith("--clipboard must be one of");
        assertThatThrownBy(() -> add(bare, "--clipboard", "disabled")).hasMessageContaining("need the virtio-serial");
    }
}
