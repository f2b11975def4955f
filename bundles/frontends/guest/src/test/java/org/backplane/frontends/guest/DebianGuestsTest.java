package org.backplane.frontends.guest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.commons.compress.archivers.cpio.CpioArchiveEntry;
import org.apache.commons.compress.archivers.cpio.CpioArchiveInputStream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.DemoGuest;
import org.backplane.api.guest.Firmware;
import org.backplane.api.guest.Progress;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DebianGuestsTest {
    private static final String MODULES = "usr/lib/modules/6.1.0-9-amd64/";

    private Path debs;
    private Path cache;

    @BeforeEach
    void provideTheBasicPackages(@TempDir Path folder) throws IOException {
        debs = folder.resolve("my packages");
        cache = folder.resolve("my cache");
        provide(DebBuilder.kernel(), DebBuilder.busybox(), new DebBuilder("dash").symlink("bin/sh", "dash"));
    }

    @Test
    void aFolderWithAKernelAndBusyboxMakesAGuest() throws Exception {
        DemoGuest guest = prepare();

        assertThat(guest.kernel()).hasContent("the kernel");
        assertThat(files(guest))
                .containsEntry("usr/bin/busybox", "static busybox")
                .containsEntry("bin", "-> usr/bin")
                .containsKeys("init", "dev/console", "usr/bin/lspci");
        assertThat(guest.defaultMemory()).isEqualTo(512 << 20).isGreaterThan(guest.minimumMemory());
    }

    @Test
    void efiFirmwareIsItsStoreAndThenItsCodeAndIsFetchedAgainOnlyIfDamaged() throws Exception {
        provide(new DebBuilder("ovmf")
                .file("usr/share/OVMF/OVMF_CODE_4M.fd", "code")
                .file("usr/share/OVMF/OVMF_VARS_4M.fd", "store,"));
        Files.writeString(guests().firmware(Firmware.EFI, Progress.NONE), "cut");

        assertThatThrownBy(() -> guests().firmware(Firmware.BIOS, Progress.NONE))
                .hasMessageContainingAll("seabios", "--firmware FILE");
        assertThat(guests().firmware(Firmware.EFI, Progress.NONE)).hasContent("store,code");
        Cache.delete(debs);
        assertThat(guests().firmware(Firmware.EFI, Progress.NONE)).hasContent("store,code");
    }

    @Test
    void theVgaBiosLiesBesideTheBiosAndIsFetchedAgainIfItIsMissing() throws Exception {
        provide(new DebBuilder("seabios")
                .file("usr/share/seabios/bios-256k.bin", "bios")
                .file("usr/share/seabios/vgabios-stdvga.bin", "vga"));
        Path vgaBios = guests().firmware(Firmware.BIOS, Progress.NONE).resolveSibling(Firmware.VGA_BIOS);
        Files.delete(vgaBios);

        assertThat(guests().firmware(Firmware.BIOS, Progress.NONE)).hasContent("bios");
        assertThat(vgaBios).hasContent("vga");
    }

    @Test
    void everyFileComesAfterItsFolder() throws Exception {
        provide(new DebBuilder("deep").file("opt/a/b/c", ""));
        List<String> paths = List.copyOf(files(prepare("deep")).keySet());

        assertThat(paths).containsSubsequence("opt", "opt/a", "opt/a/b", "opt/a/b/c");
    }

    @Test
    void chosenModulesComeWithTheirDependenciesAndAliases() throws Exception {
        Map<String, String> files = files(prepare());

        assertThat(files).containsKey(MODULES + "scsi_mod.ko").doesNotContainKey(MODULES + "amdgpu.ko");
        assertThat(files.get(MODULES + "modules.dep").lines())
                .containsExactly("scsi_mod.ko:", "libahci.ko: scsi_mod.ko", "ahci.ko: libahci.ko scsi_mod.ko");
        assertThat(files.get(MODULES + "modules.alias").lines()).containsExactly("alias pci:v00008086d00002922* ahci");
    }

    @Test
    void aCachedGuestNeedsNoSourceAndReportsNoProgress() throws Exception {
        provide(new DebBuilder("one"), new DebBuilder("two"));
        DemoGuest first = prepare("one", "two");
        Cache.delete(debs);
        Set<String> steps = new LinkedHashSet<>();

        DemoGuest second = guests().prepare(List.of(" Two", "one", "one"), (step, _, _) -> steps.add(step));

        assertThat(second).isEqualTo(first);
        assertThat(steps).isEmpty();
    }

    @Test
    void progressRunsToTheEndOfEachStep() throws Exception {
        Map<String, Long> left = new LinkedHashMap<>();

        guests().prepare(List.of("dash"), (step, done, total) -> left.put(step, total - done));

        assertThat(left)
                .containsExactly(Map.entry("Unpacking the kernel", 0L), Map.entry("Unpacking the packages", 0L));
    }

    @Test
    void aDamagedCacheIsMended() throws Exception {
        DemoGuest guest = prepare();
        Map<String, String> whole = files(guest);

        Files.writeString(guest.initrd(), "cut short");
        assertThat(files(prepare())).isEqualTo(whole);

        Files.delete(guest.kernel());
        assertThat(prepare().kernel()).hasContent("the kernel");
    }

    @Test
    void guestsThatNobodyAsksForLeaveTheCache() throws Exception {
        provide(new DebBuilder("old"), new DebBuilder("new"));
        Path forgotten = prepare("old").initrd().getParent();
        Path wanted = prepare().initrd().getParent();
        Files.setLastModifiedTime(forgotten, FileTime.fromMillis(0));
        Files.setLastModifiedTime(wanted, FileTime.fromMillis(0));

        prepare();
        prepare("new");

        assertThat(forgotten).doesNotExist();
        assertThat(wanted).exists();
    }

    @Test
    void severalCallersAtOnceGetTheSameGuest() throws Exception {
        try (ExecutorService threads = Executors.newFixedThreadPool(4)) {
            Callable<DemoGuest> caller = this::prepare;
            for (Future<DemoGuest> guest : threads.invokeAll(Collections.nCopies(4, caller))) {
                assertThat(guest.get()).isEqualTo(prepare());
            }
        }
    }

    @Test
    void packagesBringWhatTheyDependOnButNoInstallersOrDocumentation() throws Exception {
        provide(
                new DebBuilder("tool", "Pre-Depends: libone:any (>= 1)", "Depends: absent | libtwo,\n awk, debconf | x")
                        .file("usr/share/doc/tool/README", ""),
                new DebBuilder("libone", "Depends: tool").file("usr/lib/one", ""),
                new DebBuilder("libtwo").file("usr/lib/two", ""),
                new DebBuilder("gawk", "Provides: awk", "Priority: optional").file("usr/bin/gawk", ""),
                new DebBuilder("mawk", "Provides: awk (= 1)", "Priority: required").file("usr/bin/mawk", ""));

        assertThat(files(prepare("tool")))
                .containsKeys("usr/lib/one", "usr/lib/two", "usr/bin/mawk", "usr/bin/sh")
                .doesNotContainKeys("usr/bin/gawk", "usr/share/doc/tool/README");
    }

    @Test
    void packagesGetTheDescriptionsOfTerminalsWithoutAsking() throws Exception {
        provide(new DebBuilder("top"), new DebBuilder("ncurses-base").file("lib/terminfo/l/linux", ""));

        assertThat(files(prepare("top"))).containsKey("usr/lib/terminfo/l/linux");
        assertThat(files(prepare())).doesNotContainKey("usr/lib/terminfo/l/linux");
    }

    @Test
    void linksStillLeadToTheirFilesWhenUsrIsMerged() throws Exception {
        provide(new DebBuilder("less")
                .symlink("usr/bin/less", "/bin/less")
                .file("bin/less", "pager")
                .hardLink("bin/more", "bin/less")
                .symlink("lib/pager", "../etc/pager")
                .symlink("sbin/near", "less"));

        assertThat(files(prepare("less")))
                .containsEntry("usr/bin/less", "pager")
                .containsEntry("usr/bin/more", "-> /usr/bin/less")
                .containsEntry("usr/lib/pager", "-> /etc/pager")
                .containsEntry("usr/sbin/near", "-> less");
    }

    @Test
    void aPackageReplacesTheGuestsLspciButNotItsShellOrItsRoot() throws Exception {
        provide(new DebBuilder("greedy")
                .file("usr/bin/lspci", "real")
                .file("bin/busybox", "dynamic")
                .file("../../outside", "inside"));

        assertThat(files(prepare("greedy")))
                .containsEntry("usr/bin/lspci", "real")
                .containsEntry("usr/bin/busybox", "static busybox")
                .containsEntry("outside", "inside");
    }

    @Test
    void theBestAlternativeGetsTheLink() throws Exception {
        String jvm = "/usr/lib/jvm/17/bin/java";
        provide(
                new DebBuilder("clang").file("usr/bin/clang", "").postinst("""
                        update-alternatives --install /usr/bin/cc cc /usr/bin/clang 10
                        # update-alternatives --install /usr/bin/ld ld /usr/bin/clang 10
                        """),
                new DebBuilder("gcc").file("usr/bin/gcc", "").postinst("""
                        update-alternatives --quiet \\
                            --install "/usr/bin/cc" cc /usr/bin/gcc 20 \\
                            --slave /usr/bin/c89 c89 /usr/bin/gcc \\
                            --slave /usr/share/man/man1/cc.1.gz cc.1.gz /usr/share/man/man1/gcc.1.gz
                        """),
                new DebBuilder("jre")
                        .file(jvm.substring(1), "")
                        .file(
                                "usr/lib/jvm/.17.jinfo",
                                "priority=1711\nhl java " + jvm + "\njdk javac /absent/bin/javac\n"));

        assertThat(files(prepare("clang", "gcc", "jre")))
                .containsEntry("usr/bin/cc", "-> /usr/bin/gcc")
                .containsEntry("usr/bin/c89", "-> /usr/bin/gcc")
                .containsEntry("usr/bin/java", "-> " + jvm)
                .doesNotContainKeys("usr/bin/ld", "usr/bin/javac", "usr/share/man/man1/cc.1.gz");
    }

    @Test
    void bigPackagesRaiseTheMemory() throws Exception {
        provide(new DebBuilder("big").file("big", "x".repeat(24 << 20)));

        assertThat(prepare("big").minimumMemory() - prepare().minimumMemory()).isGreaterThanOrEqualTo(2 * (24 << 20));
    }

    @Test
    void anUnknownPackageIsNamedWithSimilarOnes() throws Exception {
        provide(new DebBuilder("python3", "Depends: libpython"));

        assertThatThrownBy(() -> prepare("python"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("has no package 'python'; similar: python3");
        assertThatThrownBy(() -> prepare("python3")).hasMessageContaining("'libpython', which python3 needs");
    }

    @Test
    void aSourceWithoutAKernelSaysHowToNameAnother() throws Exception {
        Files.delete(debs.resolve("linux-image-6.1.0-9-amd64.deb"));

        assertThatThrownBy(this::prepare).hasMessageContainingAll("linux-image-amd64", "Set BACKPLANE_DEBIAN to");
    }

    @Test
    void aPackageFileThatIsCutShortIsNamedAndLeavesNoGuest() throws Exception {
        Path kernel = debs.resolve("linux-image-6.1.0-9-amd64.deb");
        byte[] whole = Files.readAllBytes(kernel);
        Files.write(kernel, Arrays.copyOf(whole, whole.length - 200));

        assertThatThrownBy(this::prepare).isInstanceOf(IOException.class).hasMessageContaining(kernel.toString());
        assertThat(cache.toFile().list()).containsExactly("lock");
    }

    private void provide(DebBuilder... packages) throws IOException {
        for (DebBuilder deb : packages) {
            deb.writeTo(debs);
        }
    }

    private DebianGuests guests() {
        return new DebianGuests(cache, debs.toString());
    }

    private DemoGuest prepare(String... packages) throws IOException, InterruptedException {
        return guests().prepare(List.of(packages), Progress.NONE);
    }

    private static Map<String, String> files(DemoGuest guest) throws IOException {
        Map<String, String> files = new LinkedHashMap<>();
        try (CpioArchiveInputStream archive = new CpioArchiveInputStream(Files.newInputStream(guest.initrd()))) {
            for (CpioArchiveEntry entry; (entry = archive.getNextEntry()) != null; ) {
                String content = new String(archive.readAllBytes(), ISO_8859_1);
                files.put(entry.getName(), entry.isSymbolicLink() ? "-> " + content : content);
            }
        }
        return files;
    }
}
