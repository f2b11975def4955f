package org.backplane.it.disks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.it.disks.WritingGuest.tool;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.api.machine.Migration;
import org.backplane.api.machine.Receiver;
import org.backplane.api.machine.Reception;
import org.backplane.it.Build;
import org.backplane.it.Jars;
import org.backplane.it.cli.Running;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.backplane.testing.Result;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** One guest with a mounted ext4, through new code, snapshots, forks, a save, a migration and two restores. */
@Timeout(value = 10, unit = TimeUnit.MINUTES)
class DiskHistoryIT {
    private static final String SECRET = "known to both ends";

    /** What the disk holds, and not the guest's cache. */
    private static final String READ =
            "sync; echo 3 >/proc/sys/vm/drop_caches; cd /mnt; md5sum -c sums >/dev/null && cat note";

    private static final String CHECK = READ + " && cd / && umount /mnt && e2fsck -fn /dev/vda >&2";

    @TempDir
    Path folder;

    @Test
    void eachMachineHasTheDiskThatItsGuestRemembers() throws Exception {
        Path disk = folder.resolve("disk.qcow2");
        tool(folder, "qemu-img", "create", "-f", "qcow2", disk.toString(), "64M")
                .text();
        try (Backplane backplane = Backplane.start();
                Backplane abroad = Backplane.start()) {
            Guest guest = backplane.boot("--name", "original", "--with", "e2fsprogs", "--disk", disk.toString());
            guest.run("mkfs.ext4 -q /dev/vda && mkdir -p /mnt && mount -t ext4 /dev/vda /mnt")
                    .text();
            write(guest, "first");
            guest.snapshot("first");
            write(guest, "second");
            guest.snapshot("second");
            replaceTheBundleUnderLoad(backplane, guest);

            guest.revert("first");
            assertHolds(guest, "first");
            Guest fork = guest.fork("fork");
            write(fork, "the fork's");
            guest.revert("second");
            assertHolds(guest, "second");
            assertThat(fork.run(CHECK).text()).isEqualTo("the fork's");
            fork.close();

            guest.machine().save(folder.resolve("saved"));
            write(guest, "after the save");
            Result beside = restore(CHECK);
            assertThat(beside.text()).isEqualTo("second");
            assertThat(beside.errors()).contains("does not write to " + disk);

            Guest moved = abroad.adopt(migrate(guest.machine(), abroad));
            assertHolds(moved, "after the save");
            write(moved, "abroad");
            assertThat(moved.run(CHECK).text()).isEqualTo("abroad");
        }

        Result alone = restore(CHECK);
        assertThat(alone.text()).isEqualTo("second");
        assertThat(alone.errors()).contains("original writes to " + disk);
        tool(folder, "qemu-img", "check", disk.toString()).text();
    }

    private void replaceTheBundleUnderLoad(Backplane backplane, Guest guest) throws Exception {
        Path jar = folder.resolve("new.jar");
        try (DirectoryStream<Path> shipped =
                Files.newDirectoryStream(Build.distribution().resolve("bundles"), "*-disk-image-*")) {
            Files.write(jar, Jars.withHeaders(shipped.iterator().next(), Map.of("Bundle-Version", "2.0.0")));
        }
        guest.run("""
            cd /mnt
            (while [ ! -e /tmp/stop ]; do
                dd if=data of=copy bs=16k oflag=direct conv=notrunc && dd if=copy iflag=direct bs=16k | cmp - data || touch /tmp/failed
            done; touch /tmp/stopped) >/dev/null 2>&1 </dev/null &
            until [ -e copy ]; do sleep 0.1; done
            """).text();

        backplane.shell("update org.backplane.driver.disk.image '" + jar + "'").text();

        assertThat(backplane.shell("pdm:tree original").text()).containsPattern("disk-image.* 2\\.0\\.0");
        guest.run("touch /tmp/stop; until [ -e /tmp/stopped ]; do sleep 0.1; done; [ ! -e /tmp/failed ]")
                .text();
    }

    private static void write(Guest guest, String note) throws Exception {
        guest.run(
                        "cd /mnt && dd if=/dev/urandom of=data bs=64k count=16 conv=notrunc && md5sum data >sums && printf \"%s\" >note && sync"
                                .formatted(note))
                .text();
    }

    private static void assertHolds(Guest guest, String note) throws Exception {
        assertThat(guest.run(READ).text()).isEqualTo(note);
    }

    private Result restore(String script) throws Exception {
        return Running.complete(Running.backplane(folder, "run", "--restore", "saved", "--", "sh", "-c", script), "");
    }

    private static Machine migrate(Machine machine, Backplane target) throws Exception {
        InetSocketAddress anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        try (Receiver receiver = target.service(Machines.class).receive(Reception.at(anyPort, SECRET))) {
            machine.migrate(Migration.to(receiver.address(), SECRET), Progress.NONE);
            return receiver.await();
        }
    }
}
