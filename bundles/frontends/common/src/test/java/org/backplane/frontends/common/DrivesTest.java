package org.backplane.frontends.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.backplane.api.config.ConfigNode;
import org.junit.jupiter.api.Test;

class DrivesTest {
    private static List<ConfigNode> devices(List<String> disks, List<String> cdroms) {
        return Drives.devices(disks, cdroms, image -> image);
    }

    @Test
    void drivesShareAControllerWhereTheBusHasRoom() {
        List<ConfigNode> devices = devices(
                List.of("a", "b,bus=ahci", "c,serial=x", "d,bus=ide"), List.of("e,bus=ahci", "empty", "f,bus=ahci"));

        assertThat(devices)
                .extracting(ConfigNode::name)
                .containsExactly("virtio-blk", "ahci", "virtio-blk", "piix-ide");
        assertThat(devices.get(1).values()).containsEntry("cdroms", "1+2");
        assertThat(devices.get(1).children())
                .extracting(lun -> lun.values().get("alias"))
                .containsExactly("disk1", "cdrom0", "cdrom2");
        assertThat(devices.get(2).values()).containsEntry("serial", "x");
        assertThat(devices.get(3).children().getLast().children()).isEmpty();
    }

    @Test
    void otherKeysGoToTheImageAndACommaIsWrittenTwice() {
        assertThat(Drive.parse("a,,b=c.img,bus=nvme,format=raw", false).image().values())
                .isEqualTo(Map.of("file", "a,b=c.img", "format", "raw"));
        assertThat(Drive.parse("x.iso", true).image().values()).containsEntry("readonly", "on");
    }

    @Test
    void whatDoesNotFitIsRefusedWithTheCause() {
        assertThatThrownBy(() -> devices(List.of("a,bus=scsi"), List.of())).hasMessageContaining("one of virtio, ahci");
        assertThatThrownBy(() -> devices(List.of(), List.of("a,bus=nvme"))).hasMessageContaining("bus=ide or bus=ahci");
        assertThatThrownBy(() -> devices(List.of(), Collections.nCopies(5, "a")))
                .hasMessageContaining("room for 4");
    }
}
