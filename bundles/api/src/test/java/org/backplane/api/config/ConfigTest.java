package org.backplane.api.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class ConfigTest {
    enum Mode {
        READ_ONLY,
        WRITE_BACK
    }

    private static final Key<Long> PORT =
            Key.number("port", "the first port", 0, 0xffff).orElse("0x3f8");
    private static final Key<Path> FILE = Key.path("file", "the image");
    private static final Key<Boolean> QUIET = Key.flag("quiet", "says less");
    private static final Key<Mode> MODE =
            Key.choice("mode", "the caching", Mode.class).optional();

    private static Config check(String option) {
        return Config.check(
                "disk0",
                List.of(PORT, FILE, QUIET, MODE),
                ConfigNode.parse(option).values());
    }

    @Test
    void keysThatAreNotGivenTakeTheirDefaults() {
        Config config = check("disk,file=a b.img");
        assertThat(config.get(PORT)).isEqualTo(0x3f8);
        assertThat(config.get(FILE)).isEqualTo(Path.of("a b.img"));
        assertThat(config.get(QUIET)).isFalse();
        assertThat(config.find(MODE)).isEmpty();
    }

    @Test
    void readsFlagsChoicesAndNumbers() {
        Config config = check("disk,file=x,quiet,mode=Write-Back,port=10");
        assertThat(config.get(QUIET)).isTrue();
        assertThat(config.find(MODE)).contains(Mode.WRITE_BACK);
        assertThat(config.get(PORT)).isEqualTo(10);
    }

    @Test
    void anUnknownKeyListsTheValidOnes() {
        assertThatThrownBy(() -> check("disk,file=x,colour=red"))
                .hasMessage("disk0: unknown key 'colour'; valid: file, mode, port, quiet");
    }

    @Test
    void aMissingKeyIsNamedWithItsMeaning() {
        assertThatThrownBy(() -> check("disk")).hasMessage("disk0: needs the key 'file' (the image)");
    }

    @Test
    void aBadValueSaysWhatTheKeyTakes() {
        assertThatThrownBy(() -> check("disk,file=x,port=0x10000"))
                .hasMessage("disk0: port must be a number from 0 to 65535, not '0x10000'");
        assertThatThrownBy(() -> check("disk,file=x,mode=fast")).hasMessageContaining("one of read-only, write-back");
        assertThatThrownBy(() -> check("disk,file=")).hasMessageContaining("file must be a path");
    }

    @Test
    void aDefaultMustParse() {
        assertThatThrownBy(() -> Key.size("size", "how big").orElse("lots")).isInstanceOf(BadInputException.class);
    }
}
