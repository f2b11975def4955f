package org.backplane.frontends.common;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.backplane.api.config.ConfigNode;
import org.junit.jupiter.api.Test;

class AgentPortTest {
    @Test
    void theDriverHangsFromTheAgentsPortWhereverThatIs() {
        ConfigNode machine = ConfigNode.of("default")
                .with(
                        ConfigNode.parse("virtio-serial,ports=mine"),
                        ConfigNode.parse("virtio-serial,ports=a+org.qemu.guest_agent.0"));

        List<ConfigNode> cards =
                AgentPort.withoutTimeSync(AgentPort.connect(machine)).children();

        assertThat(cards.getFirst()).isEqualTo(machine.children().getFirst());
        assertThat(cards.getLast().children())
                .containsExactly(ConfigNode.parse("1,alias=agent").with(ConfigNode.parse("guest-agent,time-sync=off")));
    }
}
