package org.backplane.it.guests;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.guest.DemoGuest;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.testing.Backplane;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The ways into Debian's kernel that the demo guest does not take. */
class KernelImagesSoak {
    @AutoClose
    private Backplane backplane;

    private DemoGuest demo;

    @TempDir
    Path folder;

    @BeforeEach
    void start() throws Exception {
        backplane = Backplane.start();
        demo = backplane.service(DemoGuests.class).prepare(List.of(), Progress.NONE);
    }

    @Test
    void aBzImageUnpacksItself() throws Exception {
        assertThat(boot(demo.kernel(), "off")).isEqualTo("bzImage");
    }

    @Test
    void theElfFileInsideItStartsAtItsPvhEntry() throws Exception {
        byte[] image = Files.readAllBytes(demo.kernel());
        ByteBuffer header = ByteBuffer.wrap(image).order(ByteOrder.LITTLE_ENDIAN);
        int payload = (header.get(0x1f1) + 1) * 512 + header.getInt(0x248);
        Files.write(folder.resolve("payload"), Arrays.copyOfRange(image, payload, image.length));
        Programs.onHost("xz -dc --single-stream <payload >vmlinux; ls", folder);

        assertThat(boot(folder.resolve("vmlinux"), "on")).isEqualTo("PVH");
    }

    /** Boots to a first process that powers off, and returns the protocol that was used. */
    private String boot(Path kernel, String unpack) {
        ConfigNode boot = ConfigNode.of("direct-boot")
                .with("kernel", kernel.toString())
                .with("initrd", demo.initrd().toString())
                .with("append", demo.commandLine() + " panic=-1 rdinit=/bin/busybox -- poweroff -f")
                .with("unpack", unpack);
        Machine machine = backplane
                .service(Machines.class)
                .create(ConfigNode.of("linux").with("no-reboot", "on").with(boot));
        String protocol = machine.inspect("direct-boot0").info().get("protocol");
        machine.powerOn();

        assertThat(machine.ending()).succeedsWithin(Duration.ofMinutes(15)).isEqualTo(Machine.Ending.GUEST_POWERED_OFF);
        return protocol;
    }
}
