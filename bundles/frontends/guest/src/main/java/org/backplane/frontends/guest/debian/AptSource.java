package org.backplane.frontends.guest.debian;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.backplane.api.guest.Progress;

/** The host's apt, with its sources, proxies and keys, but with state of our own: it needs no root and changes nothing. */
record AptSource(Path cache) implements PackageSource {
    /** The hooks of an update look after the host's own lists and packages. */
    private static final String CONFIGURATION = """
            #clear APT::Update::Pre-Invoke;
            #clear APT::Update::Post-Invoke;
            #clear APT::Update::Post-Invoke-Success;
            #clear APT::Architectures;
            APT::Architecture "amd64";
            APT::Architectures { "amd64"; };
            Acquire::Languages "none";
            Acquire::Retries "3";
            Debug::NoLocking "true";
            Dir::Cache::pkgcache "pkgcache.bin";
            """;

    @Override
    public String name() {
        return "this host's apt";
    }

    @Override
    public PackageIndex index(Progress progress) throws IOException, InterruptedException {
        Files.createDirectories(state().resolve("lists", "partial"));
        Files.writeString(state().resolve("apt.conf"), CONFIGURATION);
        Files.writeString(state().resolve("status"), "");
        Runnable report = () -> progress.report("Reading Debian's list of packages", 0, 0);
        // One source that is out of reach fails an update, though the others, or the last lists, may well do.
        run(command("apt-get", "update"), report);
        String updateErrors = errors();
        Path dump = state().resolve("available");
        boolean dumped = run(command("apt-cache", "dumpavail").redirectOutput(dump.toFile()), report);
        try (BufferedReader stanzas = new BufferedReader(new InputStreamReader(Files.newInputStream(dump), UTF_8))) {
            List<PackageEntry> entries = PackageEntry.parse(stanzas);
            if (!dumped || entries.isEmpty()) {
                throw new IOException(
                        "apt has no list of packages (" + (dumped ? updateErrors : errors()) + "). " + HOW_TO_NAME_ONE);
            }
            return new PackageIndex(name(), entries);
        } finally {
            Files.delete(dump);
        }
    }

    @Override
    public List<Deb> fetch(List<PackageEntry> packages, Progress progress) throws IOException, InterruptedException {
        Downloads downloads = new Downloads(cache);
        List<PackageEntry> missing = downloads.missing(packages);
        if (!missing.isEmpty()) {
            File incoming = downloads.incoming().toFile();
            ProcessBuilder download = command("apt-get", "download", "--").directory(incoming);
            missing.forEach(entry -> download.command().add(entry.name() + "=" + entry.version()));
            Runnable report = () -> progress.report(
                    Downloads.step(missing),
                    missing.stream()
                            .mapToLong(entry -> new File(incoming, entry.fileName()).length())
                            .sum(),
                    Downloads.size(missing));
            if (!run(download, report)) {
                throw new IOException("apt could not download the packages: " + errors());
            }
            for (PackageEntry entry : missing) {
                downloads.accept(entry);
            }
        }
        return downloads.files(packages);
    }

    private ProcessBuilder command(String program, String... arguments) {
        List<String> words = new ArrayList<>(
                List.of(program, "-q", "-c", state().resolve("apt.conf").toString()));
        Stream.of(
                        "Dir::State::Lists=" + state().resolve("lists"),
                        "Dir::State::status=" + state().resolve("status"),
                        "Dir::Cache=" + state())
                .forEach(option -> words.addAll(List.of("-o", option)));
        words.addAll(List.of(arguments));
        ProcessBuilder command = new ProcessBuilder(words)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectError(state().resolve("errors").toFile());
        command.environment().put("LC_ALL", "C");
        return command;
    }

    private static boolean run(ProcessBuilder command, Runnable report) throws IOException, InterruptedException {
        Process process;
        try {
            process = command.start();
        } catch (IOException e) {
            throw new IOException(
                    "the demo guest is made of Debian's packages, and this host has no apt. " + HOW_TO_NAME_ONE, e);
        }
        try {
            process.getOutputStream().close();
            do {
                report.run();
            } while (!process.waitFor(100, TimeUnit.MILLISECONDS));
            report.run();
            return process.exitValue() == 0;
        } finally {
            process.destroy();
        }
    }

    /** The first error of the last command, or else its first warning. */
    private String errors() throws IOException {
        List<String> lines = new String(Files.readAllBytes(state().resolve("errors")), UTF_8)
                .lines()
                .toList();
        return Stream.concat(lines.stream().filter(line -> line.startsWith("E:")), lines.stream())
                .findFirst()
                .orElse("it gave no reason");
    }

    private Path state() {
        return cache.resolve("apt");
    }
}
