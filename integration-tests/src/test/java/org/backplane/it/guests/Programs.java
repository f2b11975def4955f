package org.backplane.it.guests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import org.backplane.testing.Guest;
import org.backplane.testing.Result;

/** Runs the same script on the host and in a guest. */
final class Programs {
    private Programs() {}

    static String resource(String name) throws IOException {
        try (InputStream in = Programs.class.getResourceAsStream(name)) {
            return new String(in.readAllBytes(), UTF_8);
        }
    }

    /** The lines of a script that write a file. */
    static String writing(String file, String text) {
        return "cat >" + file + " <<'END OF FILE'\n" + text + "END OF FILE\n";
    }

    static String onHost(String script, Path folder) throws IOException, InterruptedException {
        ProcessBuilder shell = new ProcessBuilder("sh", "-ec", script).directory(folder.toFile());
        shell.environment().put("LC_ALL", "C");
        shell.environment().put("JDK", System.getProperty("java.home"));
        Process process = shell.redirectErrorStream(true).start();
        process.getOutputStream().close();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor())
                .as("the status on the host, which printed: %s", output)
                .isZero();
        assertThat(output).isNotBlank();
        return output.strip();
    }

    static String inGuest(String script, Guest guest) throws IOException, InterruptedException {
        return guest.run("set -e; exec 2>&1; cd \"$(mktemp -d)\"\n" + script).text();
    }

    /** A stressor that the CPU or the kernel cannot run is skipped with status 0, so this asks for its count of work. */
    static void stress(String options, Guest guest) throws IOException, InterruptedException {
        Result result = guest.run("cd /tmp; stress-ng --verify --metrics-brief " + options + " 2>&1");

        assertThat(result.text())
                .doesNotContain("fail:", "unsuccessful")
                .containsPattern("\\] [\\w-]+ +[1-9]\\d* +\\d+\\.\\d\\d ");
    }
}
