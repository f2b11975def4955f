package org.backplane.benchmarks;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The host, with the programs that it has installed. */
record HostSide(Path scratch) implements Side {
    @Override
    public String name() {
        return "host";
    }

    @Override
    public Run startScript(List<String> packages, String script, Path input) throws IOException {
        ProcessBuilder shell = new ProcessBuilder("sh", "-c", script).redirectInput(input.toFile());
        shell.environment().put("LC_ALL", "C");
        shell.environment().put("TMPDIR", scratch.toString());
        return new Run(shell, scratch);
    }
}
