package org.backplane.examples.greeter;

import static org.assertj.core.api.Assertions.assertThat;

import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.bench.Bench;
import org.backplane.bench.HgcmClient;
import org.backplane.bench.VmmDevDriver;
import org.backplane.devices.vmmdev.VmmDevType;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class GreeterTest {
    private final Bench bench =
            Bench.builder().types(new GreeterType()).device(new VmmDevType()).start();
    private final HgcmClient client = new VmmDevDriver(bench).connect("Greeter");

    @AfterEach
    void close() {
        bench.close();
    }

    @Test
    void itGreetsAndCountsAcrossNewCode() {
        assertThat(client.call(1, "Ada", new byte[64], 0).text(1)).isEqualTo("Hello, Ada! You are visitor 1.");
        bench.reload("greeter/greeter");
        HgcmClient.Call call = client.call(1, "Zoë", new byte[64], 0);
        assertThat(call.status()).isEqualTo(HgcmStatus.SUCCESS);
        assertThat(call.text(1)).isEqualTo("Hello, Zoë! You are visitor 2.");
        assertThat(call.number(2)).isEqualTo(31);
    }

    @Test
    void aShortBufferIsTheGuestsMistake() {
        assertThat(client.call(1, "Ada", new byte[8], 0).status()).isEqualTo(HgcmStatus.BUFFER_OVERFLOW);
    }
}
