package org.backplane.it.exam;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.Machine;
import org.backplane.it.Build;
import org.backplane.it.Jars;
import org.backplane.testing.Result;
import org.junit.After;
import org.junit.Before;
import org.junit.Test;
import org.osgi.framework.Bundle;

/** Bundles come, change and go under two paused machines. */
public class BundleLifecycleIT extends InContainer {
    private List<Machine> both;

    @Before
    public void createMachines() {
        both = Stream.of("one", "two")
                .map(name -> machines.create(ConfigNode.of(name).with(ConfigNode.of("uart"))))
                .toList();
        both.forEach(Machine::pause);
    }

    @After
    public void cleanUp() throws Exception {
        both.forEach(Machine::powerOff);
        Files.deleteIfExists(deployed("tally.jar"));
        for (Bundle left : bundles(TALLY)) {
            if (!left.getLocation().contains("/deploy/")) {
                left.uninstall();
            }
        }
        eventually(() -> assertThat(bundles(TALLY)).isEmpty());
    }

    private void expectOnBoth(String device, String condition) {
        eventually(() -> assertThat(both)
                .allSatisfy(machine -> assertThat(condition(machine, device)).isEqualTo(condition)));
    }

    @Test
    public void everyBundleOfTheDistributionIsActive() {
        assertThat(context.getBundles()).allMatch(bundle -> bundle.getState() == Bundle.ACTIVE);
    }

    @Test
    public void theFrameworksOwnInstallUpdateAndUninstallReachEveryMachine() throws Exception {
        Bundle bundle = context.installBundle("tally", new ByteArrayInputStream(Jars.tally(1)));
        bundle.start();
        expectOnBoth("tally0", "ready 1");

        bundle.update(new ByteArrayInputStream(Jars.tally(2)));
        expectOnBoth("tally0", "ready 2");

        bundle.uninstall();
        expectOnBoth("tally0", "absent");
        assertThat(shell("pdm:types").text()).doesNotContain("tally");
    }

    @Test
    public void gogosInstallUpdateAndUninstallReachEveryMachine() throws Exception {
        Files.write(scratch("my card.jar"), Jars.tally(1));
        shell("install '" + scratch("my card.jar") + "'; start " + TALLY).text();
        expectOnBoth("tally0", "ready 1");

        Files.write(scratch("my card.jar"), Jars.tally(2));
        shell("update " + TALLY).text();
        expectOnBoth("tally0", "ready 2");

        shell("refresh; refresh " + TALLY).text();
        expectOnBoth("tally0", "ready 2");

        shell("uninstall " + TALLY).text();
        expectOnBoth("tally0", "absent");
    }

    @Test
    public void aShellVariableLetsGoOfABundleThatIsReplaced() throws Exception {
        Bundle bundle = context.installBundle("tally", new ByteArrayInputStream(Jars.tally(1)));
        Files.write(scratch("next.jar"), Jars.tally(2));
        String script =
                "types = [((bundle %d) loadClass org.backplane.tally.Tally)]; word = kept; echo $word $types; update %s '%s'; echo $word $types"
                        .formatted(bundle.getBundleId(), TALLY, scratch("next.jar"));

        assertThat(shell(script).text().lines())
                .satisfiesExactly(
                        before -> assertThat(before).contains("kept", "Tally"),
                        after -> assertThat(after).contains("kept").doesNotContain("Tally"));
    }

    @Test
    public void gogosUpdateFailsAndSaysWhyWhenTheOldCodeStays() throws Exception {
        context.installBundle("tally", new ByteArrayInputStream(Jars.tally(1))).start();
        Map<String, byte[]> badVersions = Map.of(
                "cannot activate", Jars.tally(2, "CANNOT_ACTIVATE"),
                "cannot construct", Jars.tally(3, "CANNOT_CONSTRUCT"),
                "cannot load", Jars.tally(4, "CANNOT_LOAD_STATE"),
                "org.example.absent", Jars.tallyThatImports(5, "org.example.absent"),
                "not a whole jar", new byte[] {'P', 'K', 3, 4});

        for (var bad : badVersions.entrySet()) {
            Result result = shell("update " + TALLY + " '" + Files.write(scratch("bad.jar"), bad.getValue()) + "'");

            assertThat(result.errors()).hasLineCount(1).contains(bad.getKey());
            assertThat(result.status()).isEqualTo(1);
            expectOnBoth("tally0", "ready 1");
        }
        shell("update " + TALLY + " '" + Files.write(scratch("good.jar"), Jars.tally(6)) + "'")
                .text();
        expectOnBoth("tally0", "ready 6");
    }

    @Test
    public void aDeployedVersionOfABuiltInBundleTakesOverUntilItIsDeleted() throws Exception {
        Files.write(deployed("serial.jar"), Jars.version("device-serial", 9));
        expectOnBoth("uart0", "ready 9");

        Files.delete(deployed("serial.jar"));
        expectOnBoth("uart0", "ready 0");
    }

    @Test
    public void aJarThatLacksAnImportStartsOnceALaterJarBringsIt() throws Exception {
        Files.write(deployed("tally.jar"), Jars.tallyThatImports(1, "org.example.late"));
        eventually(() -> assertThat(warnings).anyMatch(line -> line.contains("org.example.late")));

        Files.write(
                deployed("library.jar"),
                Jars.withHeaders(Build.jar("example-rot13"), Map.of("Export-Package", "org.example.late")));
        expectOnBoth("tally0", "ready 1");
        Files.delete(deployed("library.jar"));
    }
}
