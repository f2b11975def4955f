package org.backplane.drivers.diskimage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Migration;
import org.backplane.api.machine.Receiver;
import org.backplane.api.machine.Reception;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class MigrationTest extends WithImage {
    private static final String SECRET = "known to both";

    @AutoClose
    private final Host abroad = new Host();

    @Test
    void theLockAndTheSavesGoWithTheMachine() throws Exception {
        Machine machine = host.start("traveller", image);
        host.write(machine, 0, "saved");
        machine.save(folder.resolve("saved"));
        machine.snapshots().take("stays behind");
        host.write(machine, 512, "here");

        Machine there = migrate(machine);

        assertThat(abroad.text(there, 512)).isEqualTo("here");
        assertThatThrownBy(() -> host.start("second", image)).hasMessageContaining("is locked");
        abroad.write(there, SIZE - 512, "there");
        there.powerOff();
        Machine restored = host.restore("restored", folder.resolve("saved"));
        assertThat(List.of(host.text(restored, 0), host.text(restored, SIZE - 512)))
                .containsExactly("saved", "");
    }

    @Test
    void aReadOnlyDiskGoesAlong() throws Exception {
        assertThat(abroad.medium(migrate(host.start("reader", image, "readonly")))
                        .size())
                .isEqualTo(SIZE);
    }

    @Test
    void neitherAForkNorItsParentCanLeave() {
        Machine parent = host.start("parent", image);
        Machine fork = parent.fork("fork");

        assertThatThrownBy(() -> migrate(fork)).hasMessageContaining("temporary overlay");
        assertThatThrownBy(() -> migrate(parent)).hasMessageContaining("still needed here by fork/");

        host.write(parent, 0, "goes on");
        assertThat(host.text(fork, 0)).isEmpty();
    }

    @Test
    void aPausedMachineFindsOutAtItsResumeThatItsImageWasChanged() throws Exception {
        Machine machine = host.start("traveller", image);
        machine.pause();
        Machine there = migrate(machine);
        changeImageBehindItsBack();

        there.resume();

        assertThatThrownBy(abroad.bench::settle).hasMessageContaining("or has been changed");
    }

    private Machine migrate(Machine machine) throws InterruptedException {
        InetSocketAddress anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        try (Receiver receiver = abroad.bench.machines().receive(Reception.at(anyPort, SECRET))) {
            machine.migrate(Migration.to(receiver.address(), SECRET), Progress.NONE);
            return receiver.await();
        }
    }
}
