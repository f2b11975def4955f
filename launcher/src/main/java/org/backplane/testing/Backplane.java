package org.backplane.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.frontends.common.MachineOptions;
import org.backplane.frontends.common.Shell;
import org.backplane.launcher.Home;
import org.backplane.launcher.Platform;
import org.backplane.launcher.RunDirectory;

/**
 * A platform in this JVM, with a temporary home.
 *
 * {@snippet :
 * try (Backplane backplane = Backplane.start();
 *         Guest guest = backplane.boot("--memory", "256M")) {
 *     assertEquals("x86_64\n", guest.run("uname -m").output());
 * }
 * }
 */
public final class Backplane implements AutoCloseable {
    private final Home home;
    private final Platform platform;
    private final List<Guest> guests = new CopyOnWriteArrayList<>();

    private Backplane(Home home, Platform platform) {
        this.home = home;
        this.platform = platform;
    }

    /** Starts a platform with the built-in bundles and these. */
    public static Backplane start(Path... bundles) throws IOException {
        Home home = new Home(Files.createTempDirectory("backplane"));
        try {
            home.create();
            for (Path jar : bundles) {
                Files.copy(jar, home.deploy().resolve(jar.getFileName()));
            }
            return new Backplane(home, Platform.start(home));
        } catch (IOException | RuntimeException e) {
            RunDirectory.deleteTree(home.root());
            throw e;
        }
    }

    /** Starts a machine from the options of {@code backplane run}, and returns without waiting for its guest. */
    public Guest boot(String... options) throws IOException, InterruptedException {
        return family().boot(MachineOptions.parse(options));
    }

    /**
     * Takes on a machine that has come by another way, such as a migration or {@code vm:fork}. It runs commands if its
     * original did.
     */
    public Guest adopt(Machine machine) throws IOException {
        return family().adopt(machine);
    }

    /** Runs a line in a new session of the Gogo shell. */
    public Result shell(String line) throws IOException {
        return Result.ofShell(service(Shell.class), line);
    }

    /** One of the API's services, such as {@link org.backplane.api.machine.Machines}. */
    public <T> T service(Class<T> type) {
        return platform.service(type);
    }

    /** A jar that is put here is installed, and one that is deleted is uninstalled. */
    public Path deployDirectory() {
        return home.deploy();
    }

    @Override
    public void close() throws IOException {
        try (platform) {
            guests.forEach(Guest::close);
        }
        RunDirectory.deleteTree(home.root());
    }

    private Guest.Family family() {
        return new Guest.Family(platform.machineFactory(Progress.NONE), guests::add);
    }
}
