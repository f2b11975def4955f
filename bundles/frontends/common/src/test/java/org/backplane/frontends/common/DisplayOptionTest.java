package org.backplane.frontends.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DisplayOptionTest {
    private static final ConfigNode MACHINE = ConfigNode.of("default").with(ConfigNode.of("vga"));

    private static ConfigNode apply(String option, ConfigNode machine) {
        return DisplayOption.parse(option).applyTo(machine, driver -> driver);
    }

    private static List<ConfigNode> drivers(ConfigNode machine) {
        return machine.children().getFirst().children().getFirst().children();
    }

    @Test
    void aDisplayTakesThePlaceOfTheServerThatAMachineHas() {
        ConfigNode watched = apply("vnc:5900,view-only", MACHINE);
        assertThat(drivers(watched)).containsExactly(ConfigNode.parse("vnc,view-only,host=127.0.0.1,port=5900"));
        assertThat(drivers(apply("vnc:localhost:0", watched)))
                .containsExactly(ConfigNode.parse("vnc,host=localhost,port=0"));
        assertThat(drivers(apply("none", watched))).isEmpty();
        assertThat(drivers(apply("web:0", watched))).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "vnc", "vnc:", "vnc:70000", "vnc:1,port=2", "web:1,token=x", "none,x", "sdl:1"})
    void whatIsNoDisplayIsRefused(String option) {
        assertThatThrownBy(() -> DisplayOption.parse(option)).isInstanceOf(BadInputException.class);
    }

    @Test
    void vncNeedsACard() {
        assertThatThrownBy(() -> apply("vnc:0", ConfigNode.of("bare"))).hasMessageContaining("needs the vga card");
    }
}
