package org.backplane.it.guests;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Debian's programs, in one guest. */
class RealProgramsIT {
    @AutoClose
    private static Backplane backplane;

    private static Guest guest;

    @TempDir
    Path folder;

    @BeforeAll
    static void boot() throws Exception {
        backplane = Backplane.start();
        guest = backplane.boot("--with", "coreutils,python3,perl-base,sqlite3,xz-utils,gcc-multilib,stress-ng");
    }

    @ParameterizedTest
    @ValueSource(strings = {"python", "perl", "sqlite", "xz"})
    void aProgramPrintsWhatItPrintsOnTheHost(String name) throws Exception {
        String script = Programs.resource(name + ".sh");

        assertThat(Programs.inGuest(script, guest)).isEqualTo(Programs.onHost(script, folder));
    }

    /** The host builds for 64 bits both times, since not every host runs 32-bit programs. */
    @ParameterizedTest
    @ValueSource(ints = {64, 32})
    void whatGccCompilesInTheGuestPrintsWhatTheHostsBuildPrints(int bits) throws Exception {
        String source = Programs.writing("arithmetic.c", Programs.resource("arithmetic.c"));
        String elfClass = "od -A n -t u1 -j 4 -N 1 a.out";

        assertThat(Programs.inGuest(source + "cc -m" + bits + " -O2 arithmetic.c -lm; ./a.out; " + elfClass, guest))
                .isEqualTo(Programs.onHost(source + "gcc -O2 arithmetic.c -lm; ./a.out", folder) + "\n   " + bits / 32);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--cpu 1 --cpu-method int128 --cpu-ops 5",
                "--cpu 1 --cpu-method longdouble --cpu-ops 5",
                "--cpu 1 --cpu-method crc16 --cpu-ops 5",
                "--vm 1 --vm-bytes 256K --vm-method flip --vm-ops 300",
                "--memcpy 1 --memcpy-ops 5",
                "--sigsegv 1 --sigsegv-ops 200",
                "--sigfpe 1 --sigfpe-ops 200",
                "--fp-error 1 --fp-error-ops 100"
            })
    void stressNgVerifiesItsResults(String stressor) throws Exception {
        Programs.stress(stressor, guest);
    }

    @Test
    void theConsolesShellPrefersPackagesToItsApplets() throws Exception {
        guest.waitFor("# ");
        guest.type("xz --version\n");
        guest.waitFor("# ");

        assertThat(guest.console()).contains("xz (XZ Utils)");
    }
}
