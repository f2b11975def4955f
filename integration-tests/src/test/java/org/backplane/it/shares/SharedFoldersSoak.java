package org.backplane.it.shares;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.backplane.it.Build;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The comparisons of {@link SharedFoldersIT} at full size, and a build with gcc and make. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class SharedFoldersSoak {
    private SharingGuest sharing;

    @BeforeAll
    void boot(@TempDir Path folder) throws Exception {
        sharing = new SharingGuest(folder);
        sharing.guest.timeout(Duration.ofMinutes(30));
        sharing.makeTree(10_000);
    }

    @AfterAll
    void stop() throws IOException {
        sharing.close();
    }

    @Test
    void tarUnpacksAsOnADisk() throws Exception {
        sharing.assertUnpacksAsOnDisk();
    }

    @Test
    void rsyncCopiesAsOnADisk() throws Exception {
        sharing.assertSynchronizesAsOnDisk();
    }

    @Test
    void gitWorksAsOnADisk() throws Exception {
        sharing.assertClonesAsOnDisk();
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3, 4, 5, 6})
    void randomOperationsEndAsOnADisk(int seed) throws Exception {
        sharing.assertOperatesAsOnDisk(seed, 10_000);
    }

    @Test
    void aHugeFolderIsListedWhole() throws Exception {
        String names = sharing.onHost("mkdir work/huge; cd work/huge; seq 100000 | xargs touch; ls | md5sum");

        assertThat(sharing.inGuest("find huge -type f -printf '%f\\n' | sort | md5sum"))
                .isEqualTo(names);
    }

    @Test
    void aProjectIsBuiltAndTestedAndItsResultsLandOnTheHost() throws Exception {
        assertThat(sharing.onHost("""
                mkdir project; cd project
                echo 'int twice(int n) { return 2 * n; }' >twice.c
                echo 'int twice(int); int printf(const char *, ...); int main() { printf("%%d", twice(21)); }' >main.c
                printf 'report: main\\n\\ttest `./main` = 42 && echo passed >$@\\nmain: main.o twice.o\\n' >Makefile
                '%s/bin/backplane' run --home ../home --with gcc,libc6-dev,make --share src=. -- \\
                    sh -c 'cd /mnt/src && make -s 2>&1 && make -q 2>&1' </dev/null
                cat report; ./main
                """.formatted(Build.distribution()))).isEqualTo("passed\n42");
    }
}
