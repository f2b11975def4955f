package org.backplane.it.library;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import org.backplane.api.machine.Machine;
import org.backplane.it.Build;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Linux's stock drivers on the PC board, in each of the ways in which they can be told to use it. */
class BoardIT {
    /** Binds a driver to the edu card, has it raise its pin, and waits for the driver to count that. */
    private static final String TAKE_A_PCI_INTERRUPT = """
            modprobe uio_pci_generic
            echo 1234 11e8 >/sys/bus/pci/drivers/uio_pci_generic/new_id
            read -r bar _ </sys/bus/pci/devices/0000:00:06.0/resource
            devmem $((bar + 0x60)) 32 1
            until [ "$(cat /sys/class/uio/uio0/event)" = 1 ]; do sleep 0.05; done
            grep uio_pci_generic /proc/interrupts
            """;

    private static final String COMPLAINTS = "(?im)^.*(ACPI (BIOS )?(Error|Warning)|Firmware (Bug|Warn)|WARNING:|BUG:"
            + "|nobody cared|can't (claim|find IRQ|derive)|no space for|i8042: .*(fail|can't)|unchecked MSR).*$";

    @AutoClose
    private static Backplane backplane;

    @AutoClose
    private Guest guest;

    @BeforeAll
    static void start() throws IOException {
        backplane = Backplane.start(Build.jar("example-edu"));
    }

    @Test
    void aPlainBootFindsEverythingAndTheGuestCanUseIt() throws Exception {
        guest = backplane.boot("--no-reboot", "--memory", "5G");

        assertThat(guest.run("cat /sys/class/dmi/id/sys_vendor").text()).isEqualTo("Backplane");
        assertThat(guest.run("cat /proc/iomem").text()).contains("100000000-17fffffff : System RAM");
        assertThat(guest.run(TAKE_A_PCI_INTERRUPT).text()).containsPattern("IO-APIC +17-fasteoi");
        assertThat(guest.run("modprobe psmouse; until grep Mouse /proc/bus/input/devices; do sleep 0.1; done;"
                                + " grep keyboard /proc/bus/input/devices")
                        .text())
                .contains("ImExPS/2 Generic Explorer Mouse", "AT Translated Set 2 keyboard");

        assertThat(guest.run("date -us '2031-02-03 04:00:00' >/dev/null; hwclock -uw; hwclock -ur")
                        .text())
                .matches("Mon Feb +3 04:.* 2031.*");
        assertThat(guest.run(
                                "echo +2 >/sys/class/rtc/rtc0/wakealarm;"
                                        + " while grep -q . /sys/class/rtc/rtc0/wakealarm; do sleep 0.2; done; grep rtc0 /proc/interrupts")
                        .text())
                .containsPattern("8: +[1-9]");

        guest.run("echo 0 >/sys/bus/pci/slots/6/power").text();
        await().atMost(Duration.ofMinutes(1))
                .until(() -> guest.machine().devices().stream()
                        .noneMatch(device -> device.type().equals("edu")));

        assertThat(guest.run("dmesg").text()).doesNotContainPattern(COMPLAINTS);
        assertReboots();
    }

    @ParameterizedTest
    @CsvSource({
        "'noapic lapic=notscdeadline clocksource=acpi_pm reboot=pci', acpi_pm, lapic, '10: +[1-9][0-9]* +XT-PIC'",
        // Without a local APIC, Linux warns of each card that could send messages. This makes virtio use its pin.
        "'nolapic pci=nomsi notsc reboot=bios', acpi_pm, pit, '10: +[1-9][0-9]* +XT-PIC'",
        "'acpi=off reboot=kbd', tsc, lapic-deadline, 'IO-APIC +17-fasteoi'"
    })
    void linuxRunsWithoutItsFirstChoiceOfChips(String options, String clock, String timer, String route)
            throws Exception {
        guest = backplane.boot("--no-reboot", "--append", options);

        // Without ACPI, Linux has the wrong interrupts for the ports that carry commands, so this uses the console.
        guest.waitFor("# ");
        guest.type("cd /sys/devices/system; echo clock=$(cat clocksource/*/current_clocksource)"
                + " timer=$(cat clockevents/clockevent0/current_device).\n");
        guest.type(TAKE_A_PCI_INTERRUPT + "dmesg -r | grep '^<[0-4]>'; echo end $((6 * 7))\n");
        guest.waitFor("end 42");

        assertThat(guest.console())
                .contains("clock=" + clock + " timer=" + timer + ".")
                .containsPattern(route)
                .doesNotContainPattern(COMPLAINTS);
        assertReboots();
    }

    private void assertReboots() throws IOException {
        guest.type("reboot -f\n");
        assertThat(guest.machine().ending())
                .succeedsWithin(Duration.ofMinutes(2))
                .isEqualTo(Machine.Ending.GUEST_REBOOTED);
    }
}
