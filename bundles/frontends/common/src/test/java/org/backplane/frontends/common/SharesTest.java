package org.backplane.frontends.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import org.backplane.api.config.ConfigNode;
import org.junit.jupiter.api.Test;

class SharesTest {
    private static final ConfigNode MACHINE = ConfigNode.of("default").with(ConfigNode.of("vmmdev"));

    @Test
    void aFolderMayHaveEqualSignsAndDoubledCommas() {
        assertThat(Shares.folder("src=a=b,,c,readonly").values())
                .isEqualTo(Map.of("name", "src", "path", "a=b,c", "readonly", "", "automount", "on"));
        assertThat(Shares.folder("readonly=x,readonly,automount=off").values())
                .isEqualTo(Map.of("name", "readonly", "path", "x", "readonly", "", "automount", "off"));
    }

    @Test
    void whatIsNoShareIsRefusedWithAnExample() {
        for (String option : List.of("", "src", "src=", "=dir", "src,path=dir")) {
            assertThatThrownBy(() -> Shares.folder(option)).hasMessageContaining("such as src=.");
        }
    }

    @Test
    void sharesHangBelowTheServiceUnderNamesOfTheirOwn() {
        ConfigNode machine = Shares.addTo(MACHINE, List.of("a=.", "b=."), folder -> folder);

        assertThat(machine.children().getFirst().children().getFirst().children())
                .extracting(ConfigNode::name)
                .containsExactly("shared-folders", "folder", "folder");
        assertThatThrownBy(() -> Shares.addTo(MACHINE, List.of("a=.", "A=."), folder -> folder))
                .hasMessageContaining("two shares are named 'A'");
        assertThatThrownBy(() -> Shares.addTo(ConfigNode.of("bare"), List.of("a=."), folder -> folder))
                .hasMessageContaining("needs the vmmdev card");
    }
}
