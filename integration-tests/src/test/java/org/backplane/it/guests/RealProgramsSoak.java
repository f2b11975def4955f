package org.backplane.it.guests;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A JVM, which writes and patches code as it runs, and all of stress-ng's methods. */
class RealProgramsSoak {
    @AutoClose
    private static Backplane backplane;

    private static Guest guest;

    @BeforeAll
    static void boot() throws Exception {
        backplane = Backplane.start();
        guest = backplane.boot("--with", "default-jre-headless,stress-ng").timeout(Duration.ofMinutes(15));
    }

    @Test
    void aJvmPrintsWhatItPrintsOnTheHost(@TempDir Path folder) throws Exception {
        String source = Programs.writing("Sample.java", Programs.resource("Sample.java.txt"));
        String expected = Programs.onHost(
                source + "\"$JDK/bin/javac\" --release 17 Sample.java; \"$JDK/bin/java\" Sample", folder);
        String compiled = Programs.writing("encoded", Programs.onHost("base64 Sample.class", folder) + "\n");

        assertThat(Programs.inGuest(compiled + "base64 -d encoded >Sample.class; java Sample", guest))
                .isEqualTo(expected);
    }

    @TestFactory
    Stream<DynamicTest> everyCpuMethodVerifiesItsResults() throws Exception {
        return everyMethod("cpu", "--cpu-ops 2");
    }

    @TestFactory
    Stream<DynamicTest> everyMemoryMethodVerifiesItsResults() throws Exception {
        return everyMethod("vm", "--vm-bytes 256K --vm-ops 64");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--atomic 1 --atomic-ops 20",
                "--bsearch 1 --bsearch-size 2048 --bsearch-ops 3",
                "--matrix 1 --matrix-size 32 --matrix-ops 40",
                "--qsort 1 --qsort-size 4096 --qsort-ops 2",
                "--str 1 --str-ops 200",
                "--tree 1 --tree-size 2000 --tree-ops 6",
                "--vecmath 1 --vecmath-ops 2",
                "--zlib 1 --zlib-ops 2",
                "--brk 1 --brk-ops 2000",
                "--fault 1 --fault-ops 200",
                "--malloc 1 --malloc-ops 5000",
                "--misaligned 1 --misaligned-ops 20",
                "--mmap 1 --mmap-bytes 2M --mmap-ops 3",
                "--mprotect 1 --mprotect-ops 500",
                "--mremap 1 --mremap-bytes 2M --mremap-ops 2",
                "--sigabrt 1 --sigabrt-ops 20",
                "--signal 1 --signal-ops 500",
                "--signest 1 --signest-ops 500",
                "--sigq 1 --sigq-ops 500",
                "--sigsuspend 1 --sigsuspend-ops 500",
                "--sigtrap 1 --sigtrap-ops 500",
                "--vecfp 1 --vecfp-ops 1"
            })
    void aStressorVerifiesItsResults(String stressor) throws Exception {
        Programs.stress(stressor, guest);
    }

    private static Stream<DynamicTest> everyMethod(String stressor, String options) throws Exception {
        String refusal =
                guest.run("stress-ng --" + stressor + "-method which 2>&1").output();
        List<String> methods =
                List.of(refusal.replaceAll("(?s).*: all ", "").strip().split(" "));
        assertThat(methods).hasSizeGreaterThan(20);
        return methods.stream()
                // These two do not stop at a small count of operations, under QEMU either.
                .filter(method -> !List.of("cache-lines", "prime-incdec").contains(method))
                .map(method -> DynamicTest.dynamicTest(
                        method,
                        () -> Programs.stress(
                                "--%s 1 --%s-method %s %s".formatted(stressor, stressor, method, options), guest)));
    }
}
