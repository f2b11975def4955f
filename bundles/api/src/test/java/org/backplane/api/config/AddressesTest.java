package org.backplane.api.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AddressesTest {
    @Test
    void aPortAloneIsOnLoopback() {
        assertThat(Addresses.parse("4444")).isEqualTo(new InetSocketAddress(InetAddress.getLoopbackAddress(), 4444));
    }

    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1:0", "0.0.0.0:65535", "[0:0:0:0:0:0:0:1]:4444", "localhost:1"})
    void anAddressIsWrittenAsItIsRead(String text) {
        assertThat(Addresses.format(Addresses.parse(text))).isEqualTo(text);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "localhost", "localhost:", ":1", "65536", "-1", "::1:4444", "99999999999"})
    void whatIsNoAddressIsRefused(String text) {
        assertThatThrownBy(() -> Addresses.parse(text))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("HOST:PORT");
    }
}
