package org.backplane.it.memory;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.api.machine.Migration;
import org.backplane.api.machine.Receiver;
import org.backplane.api.machine.Reception;
import org.backplane.it.Build;
import org.backplane.it.cli.Running;
import org.backplane.testing.Backplane;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Forks, snapshots, saved files and migrations of one guest, which goes on writing and verifying throughout. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class WholeMachineIT {
    private static final String ORIGINAL = "original";
    private static final String SECRET = "known to both ends";

    @TempDir
    static Path folder;

    @AutoClose
    private static Backplane backplane;

    private static Churn original;

    @BeforeAll
    static void boot() throws Exception {
        backplane = Backplane.start(Build.jar("example-edu"));
        ChurnImage image = ChurnImage.build(backplane, folder);
        original = Churn.on(
                        backplane.boot(image.options(ORIGINAL, "--page-fusion")).machine())
                .start();
    }

    @AfterEach
    void theOriginalIsUnharmed() throws Exception {
        machines(backplane).list().stream()
                .filter(machine -> !machine.name().equals(ORIGINAL))
                .forEach(Machine::powerOff);
        original.check();
    }

    @Test
    void theCheckerNoticesOneBitThatTheHostFlips() throws Exception {
        Machine machine = fork(ORIGINAL, "victim");
        Churn victim = Churn.on(machine);
        long address = victim.constantPage() + 0x808;

        machine.memory().write(address, 1, machine.memory().read(address, 1) ^ 1);

        assertThat(victim.ask("check")).startsWith("fault: 0x%x, written by nobody".formatted(address));
    }

    @Test
    void theCheckerNoticesDmaThatDoesNotArrive() throws Exception {
        Churn victim = Churn.on(fork(ORIGINAL, "victim"));

        victim.run("for card in $cards; do printf '\\002' | dd of=$card/config bs=1 seek=4 conv=notrunc; done");

        assertThat(victim.ask("check")).startsWith("fault:").contains("written by DMA");
    }

    @Test
    void forksGoTheirOwnWaysAndOutliveTheirParent() throws Exception {
        Machine parent = fork(ORIGINAL, "parent");
        Churn.on(parent).stir(1);
        Churn left = Churn.on(fork("parent", "left"));
        Churn right = Churn.on(fork("parent", "right"));

        left.run("echo left >/tmp/side");
        right.run("echo right >/tmp/side");
        left.stir(2);
        right.stir(3);
        parent.powerOff();

        left.check();
        right.check();
        assertThat(left.run("cat /tmp/side")).isEqualTo("left");
        assertThat(right.run("cat /tmp/side")).isEqualTo("right");
        original.run("[ ! -e /tmp/side ]");
    }

    /** Linux also reseeds by the clock, so different numbers alone would not show that it was told of the fork. */
    @Test
    void eachForkIsToldToReseedAndDrawsOtherNumbers() throws Exception {
        String reseedings = "dmesg | awk '/reseeded due to virtual machine fork/ { n++ } END { print n + 0 }'";
        String draw = "od -A n -N 16 -t x8 /dev/urandom";
        Churn one = Churn.on(fork(ORIGINAL, "one"));
        Churn two = Churn.on(fork(ORIGINAL, "two"));

        assertThat(List.of(one.run(draw), two.run(draw), original.run(draw))).doesNotHaveDuplicates();
        assertThat(List.of(one.run(reseedings), two.run(reseedings), original.run(reseedings)))
                .containsExactly("1", "1", "0");
    }

    @Test
    void revertingReachesEveryBranchOfTheTreeAnyNumberOfTimes() throws Exception {
        Churn guest = Churn.on(fork(ORIGINAL, "tree"));
        guest.run("echo root >/tmp/path");
        shell("vm:snapshot tree root");
        for (String branch : List.of("first", "second")) {
            shell("vm:revert tree root");
            guest.run("echo " + branch + " >>/tmp/path");
            guest.stir(branch.length());
            shell("vm:snapshot tree " + branch);
        }
        shell("gmm:fuse");
        shell("gmm:compact");

        for (String branch : List.of("first", "second", "first")) {
            shell("vm:revert tree " + branch);
            guest.check();
            assertThat(guest.run("cat /tmp/path; rm /tmp/path")).isEqualTo("root\n" + branch);
        }
    }

    @Test
    void anotherProcessContinuesASavedGuestAndItsBalloon() throws Exception {
        Churn saved = Churn.on(fork(ORIGINAL, "saved"));
        shell("gmm:balloon saved 32");
        saved.awaitBalloon(32);
        long turns = saved.check();
        shell("vm:save saved '" + folder.resolve("a guest.saved") + "'");
        saved.check();
        machines(backplane).get("saved").powerOff();
        Path deploy = Files.createDirectories(folder.resolve("home/deploy"));
        Files.copy(Build.jar("example-edu"), deploy.resolve("edu.jar"));

        try (Running running = new Running(Running.backplane(folder, "run", "--restore", "a guest.saved"))) {
            Churn restored = new Churn(running.output, running.process.getOutputStream());

            assertThat(restored.check()).isGreaterThan(turns);
            Running.shell(folder, "gmm:balloon saved 0").text();
            restored.awaitBalloon(0);
            restored.useFreeMemory();
            restored.check();
            restored.type("poweroff");
            assertThat(running.finish().status()).isZero();
        }
    }

    @Test
    void aGuestMigratesThereAndBackWhileItsPagesAreFusedAndBallooned() throws Exception {
        Machine traveller = fork(ORIGINAL, "traveller");
        try (Backplane abroad = Backplane.start(Build.jar("example-edu"))) {
            FutureTask<Machine> outward = new FutureTask<>(() -> migrate(traveller, abroad));
            shell("gmm:balloon traveller 64");
            Thread.ofPlatform().start(outward);
            while (!outward.isDone()) {
                shell("gmm:fuse");
                shell("gmm:compact");
            }
            Churn there = Churn.on(outward.get());
            there.awaitBalloon(64);
            long turns = there.check();

            Churn back = Churn.on(migrate(outward.get(), backplane));

            assertThat(back.check()).isGreaterThan(turns);
            assertThat(machines(abroad).list()).isEmpty();
        }
    }

    private static Machine migrate(Machine machine, Backplane target) throws Exception {
        InetSocketAddress anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        try (Receiver receiver = machines(target).receive(Reception.at(anyPort, SECRET))) {
            machine.migrate(Migration.to(receiver.address(), SECRET), Progress.NONE);
            assertThat(machine.ending()).succeedsWithin(Churn.PATIENCE).isEqualTo(Machine.Ending.MIGRATED);
            return receiver.await();
        }
    }

    private static Machine fork(String parent, String name) throws Exception {
        shell("vm:fork " + parent + " " + name);
        return machines(backplane).get(name);
    }

    private static void shell(String line) throws Exception {
        backplane.shell(line).text();
    }

    private static Machines machines(Backplane platform) {
        return platform.service(Machines.class);
    }
}
