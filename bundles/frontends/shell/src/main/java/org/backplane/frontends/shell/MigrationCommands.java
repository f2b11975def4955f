package org.backplane.frontends.shell;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Locale;
import org.backplane.api.config.Addresses;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Migration;
import org.backplane.api.machine.MigrationReport;
import org.backplane.frontends.common.OpenReceiver;
import org.backplane.frontends.common.SecretOptions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands of the scope {@code vm} that move a machine between platforms. */
final class MigrationCommands {
    private static final Key<Long> RATE = Key.size("--rate", "bytes a second");

    private record Moved(
            int rounds, long pages, long bytes, double seconds, double downtimeMillis, int throttlePercent) {
        static Moved of(MigrationReport report) {
            return new Moved(
                    report.rounds(),
                    report.pages(),
                    report.bytes(),
                    report.duration().toMillis() / 1e3,
                    Math.round(report.downtime().toNanos() / 1e3) / 1e3,
                    report.throttlePercent());
        }
    }

    private record Waiting(
            String address, int port, @Nullable String secret) {}

    private record Arrived(String name, String from) {}

    private final Invocation call;

    MigrationCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "Move a running machine to the platform that waits for it.", sortOptions = false)
    void migrate(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "[HOST:]PORT", description = "Where vm:receive waits.") String address,
            @Mixin SecretOptions secret,
            @Option(names = "--rate", paramLabel = "SIZE", description = "Send at most so much a second, such as 50M.")
                    @Nullable
                    String rate,
            @Option(
                            names = "--downtime",
                            paramLabel = "MS",
                            description = "Slow the guest down until its last pages take no longer. Default: 50.")
                    @Nullable
                    Integer downtime,
            @Option(
                            names = "--timeout",
                            paramLabel = "SECONDS",
                            description = "How long to wait for a silent link. Default: 10.")
                    @Nullable
                    Integer timeout,
            @Mixin Format format)
            throws InterruptedException {
        Machine machine = call.machine(vm);
        Migration migration = Migration.to(
                Addresses.parse(address),
                secret.read(call.session().currentDir())
                        .orElseThrow(() ->
                                new BadInputException("give the receiver's secret, with --secret or --secret-file")));
        if (rate != null) {
            migration = migration.withRate(RATE.parse(rate));
        }
        if (downtime != null) {
            migration = migration.withDowntime(Duration.ofMillis(downtime));
        }
        if (timeout != null) {
            migration = migration.withTimeout(Duration.ofSeconds(timeout));
        }
        String where = Addresses.format(migration.address());
        Moved moved = Moved.of(machine.migrate(migration, new ProgressLines(call.err())));
        format.print(
                call.out(),
                moved,
                () -> String.format(
                        Locale.ROOT,
                        "%s has moved to %s: %dM in %d rounds and %.1f s, with %.0f ms of downtime\n",
                        vm,
                        where,
                        Math.ceilDiv(moved.bytes(), 1 << 20),
                        moved.rounds(),
                        moved.seconds(),
                        moved.downtimeMillis()));
    }

    @Command(
            description = "Wait for a machine from another platform. Without a secret, make one and print it.",
            sortOptions = false)
    void receive(
            @Parameters(
                            paramLabel = "[HOST:]PORT",
                            defaultValue = "0",
                            description = "Where to listen. Default: any free port, on loopback.")
                    String address,
            @Mixin SecretOptions secret,
            @Option(names = "--name", paramLabel = "NAME", description = "Give the machine another name here.")
                    @Nullable
                    String name,
            @Option(names = "--console", description = "Connect to its console once it is here.") boolean console,
            @Mixin Format format)
            throws InterruptedException {
        try (OpenReceiver open = OpenReceiver.open(
                call.machines(), address, secret, name, call.session().currentDir())) {
            InetSocketAddress bound = open.receiver().address();
            format.print(
                    call.out(),
                    new Waiting(Addresses.format(bound), bound.getPort(), open.generatedSecret()),
                    () -> String.join("\n", open.announcement()) + "\n");
            call.out().flush();
            Machine machine = open.receiver().await();
            String from = machine.migratedFrom().orElseThrow().getHostString();
            format.print(call.out(), new Arrived(machine.name(), from), () -> OpenReceiver.arrivalOf(machine) + "\n");
            call.viewers().announce(machine);
            if (console) {
                call.session().put(GogoSession.CONSOLE_REQUEST, machine.name());
            }
        }
    }
}
