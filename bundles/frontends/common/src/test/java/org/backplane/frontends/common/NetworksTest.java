package org.backplane.frontends.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import org.backplane.api.config.ConfigNode;
import org.junit.jupiter.api.Test;

class NetworksTest {
    private static ConfigNode card(String option) {
        return Networks.card(option, "net0", backEnd -> backEnd);
    }

    private static List<ConfigNode> chain(String option) {
        return card(option).children().getFirst().children();
    }

    @Test
    void eachKeyGoesToTheCardOrToTheBackEnd() {
        String option = "nat,forward=tcp:1:2,model=e1000,forward=udp:3:4,mac=020000000001,host-loopback";
        assertThat(card(option).name()).isEqualTo("e1000");
        assertThat(card(option).values()).isEqualTo(Map.of("mac", "020000000001"));
        assertThat(chain(option)).containsExactly(ConfigNode.parse("nat,forward=tcp:1:2+udp:3:4,host-loopback"));
    }

    @Test
    void whatFollowsAColonIsTheBackEndsPlace() {
        assertThat(chain("stream:a:b,,c,listen")).containsExactly(ConfigNode.parse("stream,listen,path=a:b,,c"));
        assertThat(chain("null")).isEmpty();
        assertThatThrownBy(() -> card("nat,model=pcnet")).hasMessageContaining("one of virtio, e1000");
    }
}
