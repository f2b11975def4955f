package org.backplane.it.shares;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.backplane.api.machine.Machines;
import org.backplane.frontends.common.Shell;
import org.backplane.it.Build;
import org.backplane.it.Jars;
import org.backplane.testing.Guest;
import org.backplane.testing.Result;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Shared folders under Linux's own vboxsf. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class SharedFoldersIT {
    private Path folder;
    private SharingGuest sharing;

    @BeforeAll
    void boot(@TempDir Path scratch) throws Exception {
        folder = scratch;
        sharing = new SharingGuest(folder);
        sharing.makeTree(100);
    }

    @AfterAll
    void stop() throws Exception {
        try (var _ = sharing) {
            assertThat(guest("dmesg")).doesNotContain("Call Trace", "WARNING");
        }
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

    @Test
    void randomOperationsEndAsOnADisk() throws Exception {
        sharing.assertOperatesAsOnDisk(1, 2000);
    }

    @Test
    void aFileGrowsAndShrinksBeyondFourGibibytes() throws Exception {
        host("printf host | dd of=work/large bs=1 seek=5G status=none");

        assertThat(guest("""
                stat -c %s large; tail -c 4 large; echo
                printf across | dd of=large bs=6 seek=4294967293 oflag=seek_bytes conv=notrunc status=none
                truncate -s 4294967298 large
                """)).isEqualTo("5368709124\nhost");
        assertThat(host("stat -c %s work/large; tail -c 5 work/large")).isEqualTo("4294967298\nacros");
    }

    @Test
    void aBigFolderIsListedWhole() throws Exception {
        String names = host("mkdir work/big; cd work/big; seq -f 'name %g' 3000 | xargs -d '\\n' touch; ls | md5sum");

        assertThat(guest("find big -type f -printf '%f\\n' | sort | md5sum")).isEqualTo(names);
    }

    @Test
    void timesAndModesPassBothWays() throws Exception {
        String show = "find . -mindepth 1 -printf '%p %m %T@\\n' | sort";
        host(
                "mkdir work/times; cd work/times; touch -d @4102444800.123456789 future; touch -d @-86400 past; chmod 640 *");

        String seen = guest("""
                cd times; touch -r future copy; touch -r past old; chmod 0 old; chmod 751 copy
                mkdir -m 777 open; touch -d @1000000000 open
                """ + show);

        assertThat(seen).isEqualTo(host("cd work/times; " + show)).isEqualTo("""
                ./copy 751 4102444800.0000000000
                ./future 640 4102444800.1234567890
                ./old 0 -86400.0000000000
                ./open 777 1000000000.0000000000
                ./past 640 -86400.0000000000""");
    }

    @Test
    void namesAreBytesInAnyScript() throws Exception {
        String show = "find . -type f | sort | od -c; cat -- *";
        String seen = sharing.assertSameAsOnDisk("names", """
                for name in 2ºAno Привет 名前 שלום 🙂 é "$(printf 'e\\314\\201')" "$(printf 'latin\\351')" a A 'a\\b' '*' 'a:b?' \\
                    ' ' ... "$(printf 'two\\nlines')" "$(printf %0255d 0)"; do echo x >"$name"; done
                touch "$(printf %0256d 0)" 2>/dev/null || echo too long
                find . -type f -printf x
                """);

        assertThat(seen).isEqualTo("too long\n" + "x".repeat(17));
        assertThat(host("cd work/names; " + show))
                .isEqualTo(guest("cd names; " + show))
                .isEqualTo(guest("cd /disk/names; " + show));
    }

    @Test
    void aLinkReadsBackAsItWasMade() throws Exception {
        assertThat(guest("""
                mkdir -p links/pkg/bin links/.bin; cd links; echo found >pkg/bin/x
                ln -s ../pkg/bin/x .bin/x; readlink .bin/x; cat .bin/x
                """)).isEqualTo("../pkg/bin/x\nfound");
        assertThat(host("readlink work/links/.bin/x")).isEqualTo("../pkg/bin/x");
    }

    @Test
    void linksAndDotsLeadIntoTheGuestAndNotOutOfTheShare() throws Exception {
        host(
                "mkdir outside; echo secret >outside/file; ln -s ../outside work/relative; ln -s \"$PWD/outside\" work/absolute");

        assertThat(guest("for path in ../outside relative absolute; do ! cat $path/file; ! touch $path/new; done"))
                .hasLineCount(6)
                .doesNotContain("secret");
        assertThat(host("ls outside")).isEqualTo("file");
    }

    @Test
    void aFolderThatTheHostTurnsIntoALinkIsNotFollowed() throws Exception {
        host("mkdir beyond work/swapped; echo secret >beyond/file");
        sharing.guest.type("cd /mnt/work/swapped && echo inside $((6 * 7))\n");
        sharing.guest.waitFor("inside 42");
        host("rmdir work/swapped; ln -s ../beyond work/swapped");

        sharing.guest.type("cat file; touch new; cd; echo tried $((6 * 7))\n");
        sharing.guest.waitFor("tried 42");

        assertThat(sharing.guest.console()).doesNotContain("secret");
        assertThat(host("ls beyond")).isEqualTo("file");
    }

    @Test
    void aReadOnlyShareRefusesEveryChangeHoweverItIsMounted() throws Exception {
        String show = "find inputs -printf '%p %m %s %T@ %C@\\n'";
        String before = host(show);

        assertThat(guest("""
                mkdir /writable; mount -t vboxsf -o rw inputs /writable; cd /writable
                for change in 'touch new' 'mkdir new' 'rm operations.c' 'rmdir tree/empty' 'mv tree new' \\
                    'chmod 0 operations' 'touch operations' 'truncate -s 0 operations' 'tee -a operations'; do
                    ! $change </dev/null
                done
                ! ln -s tree new 2>/dev/null
                """).lines()).hasSize(9).allMatch(line -> line.endsWith("Read-only file system"));
        assertThat(host(show)).isEqualTo(before);
    }

    @Test
    void aShareComesAndGoesWhileTheGuestRuns() throws Exception {
        host("mkdir 'late one'; echo hello >'late one/file'");
        shell("guest:share default add 'late=%s/late one,transient'".formatted(folder));

        assertThat(guest("until [ -e /mnt/late/file ]; do sleep 0.1; done; cd /mnt/late; cat file; ! ln -s file link"))
                .startsWith("hello")
                .endsWith("Operation not permitted");
        assertThat(shell("guest:share default list"))
                .containsPattern("inputs +read +off +permanent +auto +\\S+/inputs")
                .containsPattern("late +read-write +off +transient +auto +\\S+/late one")
                .containsPattern("work +read-write +on +permanent");

        shell("guest:share default remove late");

        assertThat(
                        guest(
                                "! cat /mnt/late/file; while grep -q /mnt/late /proc/mounts; do sleep 0.1; done; ls /mnt/inputs"))
                .doesNotContain("hello")
                .contains("tree.tar");
        assertThat(shell("guest:share default list --json"))
                .contains("\"name\": \"work\"")
                .doesNotContain("late");
        assertThat(host("ls 'late one'")).isEqualTo("file");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            add work=.         | already
            add new=absent     | absent
            add new=pom.xml    | folder
            add new=.,writable | writable
            add new            | NAME=DIR
            add                | NAME=DIR
            remove wrok        | valid: inputs, work
            mount work         | add
            """)
    void aMistakeGetsOneLineAndChangesNothing(String words, String complaint) throws Exception {
        String before = shell("guest:share default list");

        Result result = sharing.backplane.shell("guest:share default " + words);

        assertThat(result.status()).isEqualTo(2);
        assertThat(result.errors()).hasLineCount(1).contains(complaint);
        assertThat(shell("guest:share default list")).isEqualTo(before);
    }

    @ParameterizedTest
    @CsvSource({"r, remove", "remove w, work", "add new=wo, new=work/"})
    void theCommandIsCompleted(String words, String expected) throws Exception {
        OutputStream nowhere = OutputStream.nullOutputStream();
        try (Shell.Session session = sharing.backplane.service(Shell.class).open(folder, nowhere, nowhere)) {
            assertThat(session.complete(List.of(("guest:share default " + words).split(" ", -1))))
                    .extracting(Shell.Completion::word)
                    .containsExactly(expected);
        }
    }

    @Test
    void openFilesGoOnInAForkAndInARestoredMachine() throws Exception {
        Path saved = folder.resolve("saved");
        try (Guest original = sharing.guest.fork("original")) {
            original.type("cd /mnt/work; exec 7>>log; echo first >&7; mv log moved; echo open $((6 * 7))\n");
            original.waitFor("open 42");
            original.machine().save(saved);
            try (Guest copy = original.fork("copy")) {
                copy.type("echo forked >&7; echo wrote $((6 * 7))\n");
                copy.waitFor("wrote 42");
            }
        }
        shell("vm:start --name restored --restore '%s'".formatted(saved));

        try (Guest restored = sharing.backplane.adopt(
                sharing.backplane.service(Machines.class).get("restored"))) {
            restored.type("test -s moved && echo restored >&7; echo wrote $((6 * 7))\n");
            restored.waitFor("wrote 42");
        }
        assertThat(host("cat work/moved")).isEqualTo("first\nforked\nrestored");
    }

    @Test
    void aWriterLosesNothingWhileTheServiceAndTheCardAreReplaced() throws Exception {
        guest("""
                (
                    exec 3>counted 4>unnamed 5<unnamed; echo kept >&4; rm unnamed
                    n=0; until [ -e enough ]; do n=$((n + 1)); echo $n >&3; done
                    read -r word <&5; echo $word $n >/tmp/count
                ) >/tmp/count 2>&1 &
                until [ -s counted ]; do sleep 0.1; done
                """);
        for (String bundle : List.of("driver-shared-folders", "device-vmmdev")) {
            Path jar = Files.write(folder.resolve(bundle + ".jar"), Jars.version(bundle, 2));
            shell("update org.backplane.%s '%s'; refresh".formatted(bundle.replace('-', '.'), jar));
        }

        String end = guest("touch enough; until [ -s /tmp/count ]; do sleep 0.1; done; cat /tmp/count");

        assertThat(end).matches("kept \\d+");
        host("seq %s | cmp - work/counted".formatted(end.substring("kept ".length())));
    }

    @Test
    void aCommandWorksInAFolderWhoseNameIsNotAsciiUnderTheCLocale() throws Exception {
        assertThat(host("""
                mkdir 2ºAno; cd 2ºAno; echo olá >lição
                '%s/bin/backplane' run --home ../home --share src=. --share "ano=$PWD" -- \\
                    sh -c 'cd /mnt/src && cp lição /mnt/ano/cópia' </dev/null
                cat cópia
                """.formatted(Build.distribution()))).isEqualTo("olá");
    }

    private String host(String script) throws Exception {
        return sharing.onHost(script);
    }

    private String guest(String script) throws Exception {
        return sharing.inGuest(script);
    }

    private String shell(String line) throws IOException {
        return sharing.backplane.shell(line).text();
    }
}
