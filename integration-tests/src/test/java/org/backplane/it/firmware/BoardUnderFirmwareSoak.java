package org.backplane.it.firmware;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.backplane.it.firmware.Consoles.PATIENCE;
import static org.backplane.it.firmware.Consoles.ask;
import static org.backplane.it.firmware.Consoles.awaitPowerOff;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.guest.DemoGuest;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.guest.Progress;
import org.backplane.api.memory.MemoryManager;
import org.backplane.it.Build;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** All that the board offers to a directly booted Linux, for one that firmware and GRUB have started. */
class BoardUnderFirmwareSoak {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"bios", "efi"})
    void linuxHasHighMemoryHotPlugTheBalloonAGenerationIdAndThePowerButton(String firmware) throws Exception {
        try (Backplane backplane = Backplane.start(Build.jar("example-edu"))) {
            DemoGuest linux = backplane.service(DemoGuests.class).prepare(List.of(), Progress.NONE);
            Path disk = new BootMedia(folder)
                    .with("vmlinuz", linux.kernel())
                    .with("initrd", linux.initrd())
                    .grubDisk("linux /vmlinuz %s\ninitrd /initrd\nboot\n".formatted(linux.commandLine()));
            Guest guest = backplane
                    .boot("--firmware", firmware, "--memory", "5G", "--disk", disk + ",bus=nvme")
                    .timeout(PATIENCE);
            guest.waitFor("# ");

            assertThat(ask(guest, "cat /sys/class/dmi/id/sys_vendor")).isEqualTo("Backplane");
            assertThat(ask(guest, "cat /proc/iomem")).contains("100000000-17fffffff : System RAM");
            replugTheCard(guest);
            backplane.shell("gmm:balloon default 20").text();
            await().atMost(PATIENCE).until(() -> balloonedPages(backplane) == 20 * 256);
            try (Guest fork = guest.fork("copy")) {
                assertThat(ask(fork, "until dmesg | grep 'machine fork'; do sleep 0.1; done"))
                        .contains("reseeded");
            }
            assertThat(ask(guest, "dmesg"))
                    .doesNotContainPattern(
                            "ACPI (BIOS )?(Error|Warning)|Firmware (Bug|Warn)|WARNING:|can't claim|no space");

            guest.type("reboot -f\n");
            guest.waitFor("Restarting system");
            guest.waitFor("# ");
            ask(guest, "until pidof dd; do sleep 0.1; done; sleep 1"); // init reads the button with dd
            guest.machine().shutdown();
            awaitPowerOff(guest);
        }
    }

    private static void replugTheCard(Guest guest) throws IOException, InterruptedException {
        guest.machine().detach("edu0");
        assertThat(ask(guest, "lspci")).doesNotContain("1234:11e8");
        guest.machine().attach(ConfigNode.parse("edu,pci=a"));
        String script =
                "d=/sys/bus/pci/devices/0000:00:0a.0; until grep -qs '^0x0*[1-9a-f]' $d/resource; do sleep 0.1; done;"
                        + " read -r bar _ <$d/resource; devmem $bar";
        assertThat(ask(guest, script)).isEqualTo("0x010000ED");
    }

    private static long balloonedPages(Backplane backplane) {
        return backplane
                .service(MemoryManager.class)
                .report()
                .machines()
                .getFirst()
                .pages()
                .balloonedPages();
    }
}
