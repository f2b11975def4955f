package org.backplane.launcher.cli;

import java.nio.file.Path;
import org.backplane.launcher.Home;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

final class HomeOption {
    @Option(
            names = "--home",
            paramLabel = "DIR",
            description = "Holds deploy/, logs/ and the control socket. Default: ~/.backplane.")
    @Nullable
    Path directory;

    Home get() {
        return directory == null ? Home.usual() : new Home(directory);
    }
}
