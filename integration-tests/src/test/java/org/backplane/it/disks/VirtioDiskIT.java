package org.backplane.it.disks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.backplane.it.Jars;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Linux's virtio_blk, and the shell's commands for disks. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class VirtioDiskIT {
    private Path folder;
    private Backplane backplane;
    private Guest guest;

    @BeforeAll
    void boot(@TempDir Path scratch) throws Exception {
        folder = scratch;
        backplane = Backplane.start();
        guest = backplane.boot(
                "--with",
                "e2fsprogs,fio",
                "--disk",
                image("first.img", 16) + ",serial=first",
                "--disk",
                image("second.img", 1) + ",readonly",
                "--cdrom",
                "empty");
    }

    @AfterEach
    void theKernelHasHadNoTrouble() throws Exception {
        assertThat(guest.run("dmesg").text()).doesNotContain("Call Trace", "timeout", "lost interrupt", "frozen");
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
    }

    private Path image(String name, int mebibytes) throws IOException {
        byte[] bytes = new byte[mebibytes << 20];
        new Random(name.hashCode()).nextBytes(bytes);
        return Files.write(folder.resolve(name), bytes);
    }

    private void assertGuestReads(String device, String file) throws Exception {
        byte[] digest = MessageDigest.getInstance("MD5").digest(Files.readAllBytes(folder.resolve(file)));
        assertThat(guest.run(
                                "until dd if=/dev/%1$s count=1 >/dev/null 2>&1; do sleep 0.1; done; dd if=/dev/%1$s bs=1M iflag=direct status=none | md5sum"
                                        .formatted(device))
                        .text())
                .startsWith(HexFormat.of().formatHex(digest));
    }

    @Test
    void theGuestSeesWhatTheOptionsSay() throws Exception {
        assertThat(guest.run("cd /sys/block; cat vda/serial vda/ro vdb/ro vdb/size")
                        .text())
                .isEqualToIgnoringWhitespace("first 0 1 2048");
        assertGuestReads("vdb", "second.img");
        assertThat(backplane.shell("disk:list default").text())
                .containsPattern("disk0 +virtio-blk0/0 +16M +read-write +disk-image +\\S+first.img")
                .containsPattern("disk1 +virtio-blk1/0 +1M +read ");
    }

    @Test
    void randomWritesVerifyWhileTheCardAndItsLibraryAreReplaced() throws Exception {
        guest.run("""
                writes() { awk '{ print $5 }' /sys/block/vda/stat; }
                before=$(writes)
                (status=0; until [ -e /tmp/stop ] || [ $status != 0 ]; do
                    fio --name=j --filename=/dev/vda --direct=1 --ioengine=libaio --iodepth=32 --rw=randwrite \
                        --bsrange=512-256k --verify=crc32c --randrepeat=0 --loops=2; status=$?
                done; echo $status >/tmp/status) >/tmp/log 2>&1 &
                until [ -s /tmp/status ] || [ $(writes) -gt $before ]; do sleep 0.1; done
                """).text();
        for (String bundle : List.of("device-virtio", "library-block")) {
            Path jar = Files.write(folder.resolve(bundle + ".jar"), Jars.version(bundle, 2));
            backplane
                    .shell("update org.backplane.%s '%s'; refresh".formatted(bundle.replace('-', '.'), jar))
                    .text();
        }

        assertThat(guest.run("touch /tmp/stop; until [ -s /tmp/status ]; do sleep 0.1; done; cat /tmp/status /tmp/log")
                        .text())
                .startsWith("0\n");
        assertGuestReads("vda", "first.img");
    }

    @Test
    void aFileSystemMountsWithoutItsTypeBeingNamed() throws Exception {
        assertThat(guest.run("mkfs.ext4 -qF /dev/vda && mount /dev/vda /mnt && ls /mnt && umount /mnt")
                        .text())
                .contains("lost+found");
    }

    @Test
    void aDiskComesAndGoesUnderTheGuest() throws Exception {
        assertThat(backplane
                        .shell("disk:attach default '" + image("third one.img", 2) + "'")
                        .text())
                .isEqualToIgnoringNewLines("disk2");
        assertGuestReads("vdc", "third one.img");
        guest.run("printf kept | dd of=/dev/vdc conv=fsync").text();

        backplane.shell("disk:detach default disk2").text();

        assertThat(guest.run("ls /dev/vd*").text()).doesNotContain("vdc");
        assertThat(folder.resolve("third one.img")).binaryContent().startsWith("kept".getBytes(UTF_8));
    }

    @Test
    void aDiscIsPutInAndTakenOut() throws Exception {
        backplane
                .shell("disk:change default cdrom0 '" + image("disc.iso", 1) + "'")
                .text();
        assertGuestReads("sr0", "disc.iso");

        backplane.shell("disk:eject default cdrom0").text();

        assertThat(backplane.shell("disk:list default").text()).containsPattern("cdrom0 +\\S+ +empty");
        assertThatThrownBy(() -> backplane.shell("disk:detach default cdrom0").text())
                .hasMessageContaining("cannot be unplugged");
    }
}
