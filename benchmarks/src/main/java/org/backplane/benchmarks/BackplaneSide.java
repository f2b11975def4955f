package org.backplane.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The distribution's {@code backplane run}, with a choice of engine. */
record BackplaneSide(String name, String engine, Path distribution, Path scratch) implements Side.Emulator {
    @Override
    public Run startScript(List<String> packages, String script, Path input) throws IOException {
        ProcessBuilder run = run(newHome());
        if (!packages.isEmpty()) {
            run.command().addAll(List.of("--with", String.join(",", packages)));
        }
        run.command().addAll(List.of("--", "sh", "-c", script));
        return new Run(run.redirectInput(input.toFile()), scratch);
    }

    @Override
    public Run boot(String moreKernelArguments) throws IOException {
        return start(newHome(), "--append", moreKernelArguments);
    }

    @Override
    public BackplaneGuest launch(int mebibytes) throws IOException {
        Path home = newHome();
        return new BackplaneGuest(this, home, start(home, "--memory", mebibytes + "M"));
    }

    @Override
    public LiveGuest restore(Path file, int mebibytes) throws IOException {
        Path home = newHome();
        return new BackplaneGuest(this, home, continueMachine(home, "--restore", file.toString()));
    }

    @Override
    public Run bootWithDisk(List<String> packages, Path image) throws IOException {
        return start(
                newHome(),
                "--with",
                String.join(",", packages),
                "--disk",
                image.toString().replace(",", ",,") + ",format=raw");
    }

    @Override
    public Run bootWithNat(List<String> packages) throws IOException {
        return start(newHome(), "--with", String.join(",", packages), "--net", "nat,host-loopback");
    }

    @Override
    public LiveGuest launchWithShare(Path folder) throws IOException, InterruptedException {
        Path home = newHome();
        Run run = start(
                home,
                "--memory",
                "512M",
                "--share",
                "share=" + folder.toString().replace(",", ",,"));
        return new BackplaneGuest(this, home, run).prepare("until grep -q vboxsf /proc/mounts; do sleep 0.1; done");
    }

    @Override
    public LiveGuest launchWithVnc(int port, String password) throws IOException {
        Path home = newHome();
        Path file = Files.writeString(home.resolve("password"), password);
        String display =
                "vnc:%d,password-file=%s".formatted(port, file.toString().replace(",", ",,"));
        return new BackplaneGuest(
                this, home, start(home, "--memory", "512M", "--display", display, "--append", "video=1024x768"));
    }

    Path newHome() throws IOException {
        return Files.createTempDirectory(scratch, "home");
    }

    Run start(Path home, String... options) throws IOException {
        ProcessBuilder run = run(home);
        run.command().addAll(List.of(options));
        return new Run(run, scratch);
    }

    Run shell(Path home, String line) throws IOException {
        return new Run(new ProcessBuilder(program(), "shell", "--home", home.toString(), "-c", line), scratch);
    }

    /** Runs a machine that brings its hardware with it. */
    Run continueMachine(Path home, String... options) throws IOException {
        ProcessBuilder run = new ProcessBuilder(program(), "run", "--home", home.toString());
        run.command().addAll(List.of(options));
        return new Run(run, scratch);
    }

    private ProcessBuilder run(Path home) {
        return new ProcessBuilder(program(), "run", "--home", home.toString(), "--engine", engine, "--no-reboot");
    }

    String program() {
        return distribution.resolve("bin", "backplane").toString();
    }
}
