package org.backplane.frontends.shell;

import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.backplane.api.guest.GuestProperties;
import org.backplane.api.guest.GuestProperties.Property;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command {@code guest:property}. */
final class PropertyCommands {
    /** What to do, and the words that it takes. */
    enum Action {
        GET("NAME", 1, 1),
        SET("NAME VALUE [FLAGS]", 2, 3),
        DELETE("NAME", 1, 1),
        LIST("[PATTERNS]", 0, 1),
        WAIT("PATTERNS", 1, 1);

        private final String syntax;
        private final int fewest;
        private final int most;

        Action(String syntax, int fewest, int most) {
            this.syntax = syntax;
            this.fewest = fewest;
            this.most = most;
        }
    }

    /** A guest must not steer the user's terminal. */
    private static final Pattern CONTROLS = Pattern.compile("[\\p{Cc}&&[^\\n\\t]]");

    private final Invocation call;

    PropertyCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "Get, set, delete or list a guest's properties, or wait for one to change.")
    void property(
            @Parameters(index = "0", paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(index = "1", paramLabel = "get|set|delete|list|wait", description = "What to do.") String what,
            @Parameters(
                            index = "2..*",
                            paramLabel = "WORD",
                            description =
                                    "A name, and to set it a value and perhaps flags. To list or wait, patterns such as '/a/*|/b/?'.")
                    @Nullable
                    List<String> given,
            @Option(names = "--timeout", paramLabel = "SECONDS", description = "Wait no longer than this.") @Nullable
                    Integer timeout,
            @Mixin Format format)
            throws InterruptedException, ExecutionException {
        Action action = Key.choice("the action", "", Action.class).parse(what);
        List<String> words = given == null ? List.of() : given;
        if (words.size() < action.fewest || words.size() > action.most) {
            throw new BadInputException(what + " takes " + action.syntax);
        }
        String name = words.isEmpty() ? "" : words.getFirst();
        switch (action) {
            case GET -> {
                Property property = get(vm, name);
                format.print(call.out(), property, () -> harmless(property.value()) + "\n");
            }
            case SET ->
                answered(vm, properties(vm).set(name, words.get(1), words.size() > 2 ? words.get(2) : ""))
                        .ifPresent(PropertyCommands::refuse);
            case DELETE -> answered(vm, properties(vm).delete(name)).ifPresent(PropertyCommands::refuse);
            case LIST -> {
                List<Property> all = answered(vm, properties(vm).list(name));
                format.print(
                        call.out(),
                        all,
                        () -> all.stream()
                                .map(each ->
                                        line(each) + (each.flags().isEmpty() ? "" : " (" + each.flags() + ")") + "\n")
                                .collect(Collectors.joining()));
            }
            case WAIT -> {
                Property change = await(vm, name, timeout == null ? Integer.MAX_VALUE : timeout);
                format.print(call.out(), change, () -> line(change) + "\n");
            }
        }
    }

    private Property get(String vm, String name) {
        return answered(vm, properties(vm).list(name)).stream()
                .filter(property -> property.name().equals(name))
                .findFirst()
                .orElseThrow(
                        () -> new BadInputException("'" + name + "' is not set; see: guest:property " + vm + " list"));
    }

    private Property await(String vm, String patterns, int seconds) throws InterruptedException, ExecutionException {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(seconds);
        long start = properties(vm).lastChange();
        while (true) {
            Future<Property> change = answered(vm, properties(vm).changeAfter(start, patterns));
            try {
                return change.get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
            } catch (CancellationException _) {
                // The service has new code, or the machine was reverted or has ended.
            } catch (TimeoutException _) {
                throw new MachineException("no property like '" + patterns + "' has changed in " + seconds + " s");
            } finally {
                change.cancel(false);
            }
        }
    }

    private GuestProperties properties(String vm) {
        Machine machine = call.machine(vm);
        try {
            return machine.lookUp(GuestProperties.CHAIN, GuestProperties.class).orElseThrow(() -> missing(vm));
        } catch (BadInputException _) {
            throw missing(vm);
        }
    }

    private static void refuse(String reason) {
        throw new BadInputException(reason);
    }

    /** A service that has failed or gone returns null. */
    private static <T> T answered(String vm, @Nullable T result) {
        if (result == null) {
            throw missing(vm);
        }
        return result;
    }

    private static MachineException missing(String vm) {
        return new MachineException(
                vm + " has no working guest-properties driver on a vmmdev card; see: pdm:tree " + vm);
    }

    private static String line(Property property) {
        return harmless(property.name() + (property.deleted() ? "" : "=" + property.value()))
                .replace("\n", "\\n");
    }

    static String harmless(String text) {
        return CONTROLS.matcher(text)
                .replaceAll(
                        control -> "\\\\x%02x".formatted((int) control.group().charAt(0)));
    }
}
