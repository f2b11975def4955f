package org.backplane.devices.pc;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Follows the tables as a kernel does. What they mean is for the tests that boot one. */
class TablesTest extends OnTheBoard {
    private long read(long address, int size) {
        return bench.memory().read(address, size);
    }

    private String text(long address, int length) {
        byte[] bytes = new byte[length];
        bench.memory().read(address, bytes, 0, length);
        return new String(bytes, StandardCharsets.ISO_8859_1);
    }

    private String checked(long address, long length) {
        String bytes = text(address, (int) length);
        assertThat(bytes.chars().sum() % 256)
                .as("the checksum at 0x%x", address)
                .isZero();
        return bytes;
    }

    private long find(String signature) {
        return LongStream.iterate(0xe_0000, address -> address < 0x10_0000, address -> address + 16)
                .filter(address -> text(address, signature.length()).equals(signature))
                .findFirst()
                .orElseThrow();
    }

    private String acpiTable(long address) {
        return checked(address, read(address + 4, 4));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 8})
    void theRsdpLeadsToEveryAcpiTable(int cpus) {
        restartWith(board().set("cpus", Integer.toString(cpus)));
        long rsdp = find("RSD PTR ");
        checked(rsdp, 20);
        checked(rsdp, 36);
        long xsdt = read(rsdp + 24, 8);
        long fadt = read(xsdt + 36, 8);
        assertThat(acpiTable(read(rsdp + 16, 4))).startsWith("RSDT");
        assertThat(acpiTable(xsdt)).startsWith("XSDT");
        assertThat(acpiTable(fadt)).startsWith("FACP").hasSize(276);
        assertThat(acpiTable(read(xsdt + 44, 8))).startsWith("APIC").hasSize(82 + 8 * cpus);
        assertThat(text(read(fadt + 36, 4), 4)).isEqualTo("FACS");
        assertThat(acpiTable(read(fadt + 40, 4)))
                .startsWith("DSDT")
                .contains("SL02", "SL1F")
                .doesNotContain("SL07");
    }

    @Test
    void theMpTableAndSmbiosAreWhole() {
        long pointer = find("_MP_");
        long table = read(pointer + 4, 4);
        checked(pointer, 16);
        assertThat(checked(table, read(table + 4, 2))).startsWith("PCMP");
        long entryPoint = find("_SM3_");
        checked(entryPoint, 24);
        assertThat(text(read(entryPoint + 16, 8), (int) read(entryPoint + 12, 4)))
                .contains("Backplane\0PC\0\0");
    }

    @Test
    void aResetWritesThemAgain() {
        long rsdp = find("RSD PTR ");
        bench.memory().write(rsdp, 8, 0);
        bench.machine().reset();
        assertThat(find("RSD PTR ")).isEqualTo(rsdp);
    }
}
