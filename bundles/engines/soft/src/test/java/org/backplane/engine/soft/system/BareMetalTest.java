package org.backplane.engine.soft.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.backplane.engine.soft.code.Handlers;
import org.backplane.engine.soft.code.Tiers;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Runs the programs of {@code bare-metal/}, whose cases check the system side of a CPU against the Intel SDM. QEMU runs
 * them too, which checks the checks.
 */
class BareMetalTest {
    private static final Path SOURCES = Path.of("src/test/resources/bare-metal");
    private static final int LIMIT_SECONDS = 120;
    private static final int LIMIT_STEPS = 10_000_000;

    private final Handlers handlers = new Handlers();

    @TempDir
    Path folder;

    @TestFactory
    Stream<DynamicNode> interpreted() throws IOException {
        return programs(source -> MultibootMachine.run(assemble(source), Tiers.interpreting(handlers), LIMIT_SECONDS));
    }

    @TestFactory
    Stream<DynamicNode> translated() throws IOException {
        return programs(
                source -> MultibootMachine.run(assemble(source), Tiers.translatingAtOnce(handlers, 1), LIMIT_SECONDS));
    }

    /** These have the state that no register shows: debug traps that wait, and the entries that PAE paging has loaded. */
    @ParameterizedTest
    @ValueSource(strings = {"debug32.asm", "debug64.asm", "mtrrs.asm", "pae.asm", "tasks.asm"})
    void aSaveAndARestoreBetweenInstructionsChangeNothing(String name) throws IOException, InterruptedException {
        check(MultibootMachine.runRestoring(
                assemble(SOURCES.resolve(name)), Tiers.interpreting(handlers), LIMIT_STEPS));
    }

    @TestFactory
    Stream<DynamicNode> underQemu() throws IOException {
        return programs(source -> tool(
                "qemu-system-x86_64 -accel tcg -cpu max,vendor=GenuineIntel -nodefaults -display none -no-reboot"
                        + " -serial stdio -device isa-debug-exit,iobase=0xf4 -kernel",
                assemble(source, "-DQEMU").toString()));
    }

    /** Runs a program, and returns what it printed. */
    private interface Runner {
        String run(Path source) throws IOException, InterruptedException;
    }

    private static Stream<DynamicNode> programs(Runner runner) throws IOException {
        try (Stream<Path> files = Files.list(SOURCES)) {
            return files.filter(file -> file.toString().endsWith(".asm")).sorted().toList().stream()
                    .map(source -> dynamicTest(source.getFileName().toString(), () -> check(runner.run(source))));
        }
    }

    private static void check(String output) {
        List<String> lines = output.strip().lines().toList();
        assertThat(lines)
                .filteredOn(line -> line.contains("\t"))
                .as("the cases that failed")
                .isEmpty();
        assertThat(lines).as("the cases that began").hasSizeGreaterThan(1).endsWith("end");
    }

    private Path assemble(Path source, String... options) throws IOException, InterruptedException {
        Path image = Files.createTempFile(folder, "image", "");
        List<String> arguments = new ArrayList<>(List.of(options));
        arguments.addAll(List.of("-I", SOURCES + "/", "-o", image.toString(), source.toString()));
        assertThat(tool("nasm -Werror -f bin", arguments.toArray(String[]::new)))
                .isEmpty();
        return image;
    }

    private String tool(String command, String... arguments) throws IOException, InterruptedException {
        Path output = Files.createTempFile(folder, "output", "");
        ProcessBuilder builder =
                new ProcessBuilder(Stream.concat(Stream.of(command.split(" ", -1)), Stream.of(arguments))
                        .toList());
        Process process;
        try {
            process = builder.redirectErrorStream(true)
                    .redirectOutput(output.toFile())
                    .start();
        } catch (IOException missing) {
            assumeTrue(Boolean.parseBoolean(System.getenv("CI")), missing.getMessage());
            throw missing;
        }
        try {
            process.waitFor(LIMIT_SECONDS, TimeUnit.SECONDS);
            return Files.readString(output, StandardCharsets.ISO_8859_1);
        } finally {
            process.destroyForcibly();
        }
    }
}
