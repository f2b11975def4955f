package org.backplane.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.backplane.api.guest.CommandChannel;
import org.backplane.api.machine.Machine;
import org.backplane.frontends.common.ForkOption;
import org.backplane.frontends.common.Forks;
import org.backplane.frontends.common.MachineFactory;
import org.backplane.frontends.common.MachineOptions;
import org.jspecify.annotations.Nullable;

/** A machine under test. A wait that fails throws an {@link AssertionError} that shows the console's last lines. */
public final class Guest implements AutoCloseable {
    /** Makes the guests of one platform, and tells whoever is to close them. */
    record Family(MachineFactory factory, Consumer<Guest> owner) {
        Guest boot(MachineOptions options) throws IOException, InterruptedException {
            if (!options.bootsDemoGuest()) {
                return adopt(factory.start(options));
            }
            MachineFactory.Commanded started = factory.startCommanded(options);
            return add(started.machine(), started.channel());
        }

        Guest adopt(Machine machine) throws IOException {
            return add(machine, factory.takeOverCommands(machine).orElse(null));
        }

        private Guest add(Machine machine, @Nullable CommandChannel channel) {
            Guest guest = new Guest(this, machine, channel);
            owner.accept(guest);
            return guest;
        }
    }

    private final Family family;
    private final Machine machine;
    private final @Nullable CommandChannel channel;
    private final Transcript console;
    private volatile Duration timeout = Duration.ofMinutes(5);

    private Guest(Family family, Machine machine, @Nullable CommandChannel channel) {
        this.family = family;
        this.machine = machine;
        this.channel = channel;
        this.console = Transcript.of(machine.console().openOutput());
    }

    /** Starts a machine in any platform, such as a Pax Exam container. Elsewhere, use {@link Backplane#boot}. */
    public static Guest boot(MachineFactory factory, MachineOptions options) throws IOException, InterruptedException {
        return new Family(factory, _ -> {}).boot(options);
    }

    public Machine machine() {
        return machine;
    }

    /**
     * Makes a running copy, with a console and commands of its own. It has this guest's timeout, and outlives it.
     *
     * @see Machine#fork
     */
    public Guest fork(String name, ForkOption... options) throws IOException {
        return family.adopt(Forks.fork(machine, name, Set.copyOf(List.of(options))))
                .timeout(timeout);
    }

    /** Keeps this moment, for {@link #revert}. */
    public void snapshot(String name) {
        machine.snapshots().take(name);
    }

    /** Goes back to a snapshot. No {@link #run} may be under way; {@link #console} keeps all that it has shown. */
    public void revert(String name) {
        machine.snapshots().revert(name);
    }

    /** Sets how long each wait and each command may take. It starts at five minutes. */
    public Guest timeout(Duration limit) {
        timeout = limit;
        return this;
    }

    /** Waits until the console shows {@code text}, after whatever was last waited for. */
    public void waitFor(String text) throws InterruptedException {
        waitFor(Pattern.compile(text, Pattern.LITERAL));
    }

    public MatchResult waitFor(Pattern pattern) throws InterruptedException {
        return console.waitFor(pattern, timeout);
    }

    /** Types on the console. End a line with {@code \n}. */
    public void type(String text) throws IOException {
        machine.console().input().write(text.getBytes(UTF_8));
    }

    /** All that the console has shown, without carriage returns. */
    public String console() {
        return console.text();
    }

    /** Waits for the demo guest to boot, and runs a script in its {@code sh}, apart from the console. */
    public Result run(String script) throws IOException, InterruptedException {
        CommandChannel commands = channel;
        if (commands == null) {
            throw new IllegalStateException("only the demo guest runs commands; use type and waitFor");
        }
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        ByteArrayOutputStream errors = new ByteArrayOutputStream();
        FutureTask<OptionalInt> command = new FutureTask<>(
                () -> commands.run(List.of("sh", "-c", script), InputStream.nullInputStream(), output, errors));
        Thread.ofPlatform().daemon().name("guest command").start(command);
        String problem;
        try {
            OptionalInt status = command.get(timeout.toNanos(), TimeUnit.NANOSECONDS);
            if (status.isPresent()) {
                return new Result(status.getAsInt(), output.toString(UTF_8), errors.toString(UTF_8));
            }
            problem = "the guest went off";
        } catch (TimeoutException e) {
            problem = timeout.toSeconds() + " s passed";
        } catch (ExecutionException e) {
            throw new IOException("could not run: " + script, e);
        } finally {
            command.cancel(true);
        }
        throw new AssertionError(problem + " before this ended: " + script + "\nIt printed:\n" + output.toString(UTF_8)
                + errors.toString(UTF_8) + "\nThe console's last lines:\n" + console.tail());
    }

    /** Pulls the plug. */
    @Override
    public void close() {
        try (var _ = channel) {
            machine.powerOff();
        }
    }
}
