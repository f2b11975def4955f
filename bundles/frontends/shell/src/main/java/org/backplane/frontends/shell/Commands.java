package org.backplane.frontends.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.PrintWriter;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.felix.service.command.CommandProcessor;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Function;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.Machines;
import org.backplane.api.memory.MemoryManager;
import org.backplane.frontends.common.CommandLines;
import org.backplane.frontends.common.WebConsole;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.ServiceRegistration;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.runtime.ServiceComponentRuntime;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Publishes our commands to Gogo. Each is a {@link Function}, which gets its words as they were typed, and a picocli
 * method, which gives it options, help and errors. They print, and return nothing that a variable could keep alive.
 */
@Component(service = Commands.class, immediate = true)
public final class Commands {
    /** The classes with commands. Those that need no OSGi are constructed from an {@link Invocation} alone. */
    private static final Map<Class<?>, String> SCOPES = Map.ofEntries(
            Map.entry(VmCommands.class, "vm"),
            Map.entry(ScreenCommands.class, "vm"),
            Map.entry(InputCommands.class, "vm"),
            Map.entry(VncCommands.class, "vm"),
            Map.entry(SnapshotCommands.class, "vm"),
            Map.entry(MigrationCommands.class, "vm"),
            Map.entry(PdmCommands.class, "pdm"),
            Map.entry(DiskCommands.class, "disk"),
            Map.entry(DiskFilterCommands.class, "disk"),
            Map.entry(NetCommands.class, "net"),
            Map.entry(ShareCommands.class, "guest"),
            Map.entry(AgentCommands.class, "guest"),
            Map.entry(PropertyCommands.class, "guest"),
            Map.entry(DesktopCommands.class, "guest"),
            Map.entry(GmmCommands.class, "gmm"),
            Map.entry(WebCommands.class, "web"),
            Map.entry(BundleCommands.class, "felix"));

    private final BundleContext context;
    private final Machines machines;
    private final MemoryManager memory;
    private final ServiceComponentRuntime components;
    private final SortedMap<String, Method> methods = new TreeMap<>();
    private final List<ServiceRegistration<Function>> published = new ArrayList<>();

    @Activate
    public Commands(
            BundleContext context,
            @Reference Machines machines,
            @Reference MemoryManager memory,
            @Reference ServiceComponentRuntime components) {
        this.components = components;
        this.context = context;
        this.machines = machines;
        this.memory = memory;
        SCOPES.forEach((type, scope) -> {
            for (Method method : type.getDeclaredMethods()) {
                if (method.isAnnotationPresent(Command.class)) {
                    publish(scope, method);
                }
            }
        });
    }

    private void publish(String scope, Method method) {
        String name = scope + ":" + method.getName();
        methods.put(name, method);
        Map<String, Object> properties = Map.of(
                CommandProcessor.COMMAND_SCOPE,
                scope,
                CommandProcessor.COMMAND_FUNCTION,
                method.getName(),
                Constants.SERVICE_RANKING,
                1);
        Function function = (session, words) -> execute(name, method, session, words);
        published.add(context.registerService(Function.class, function, FrameworkUtil.asDictionary(properties)));
    }

    @Deactivate
    void withdraw() {
        published.forEach(ServiceRegistration::unregister);
    }

    ServiceComponentRuntime components() {
        return components;
    }

    Machines machines() {
        return machines;
    }

    /** The description of each of our commands, by its full name. */
    SortedMap<String, String> descriptions() {
        SortedMap<String, String> descriptions = new TreeMap<>();
        methods.forEach((name, method) ->
                descriptions.put(name, method.getAnnotation(Command.class).description()[0]));
        return descriptions;
    }

    /** The parser of one of our commands, by its full name. */
    Optional<CommandLine> parser(String name, CommandSession session) {
        return Optional.ofNullable(methods.get(name)).map(method -> parser(name, method, session));
    }

    private CommandLine parser(String name, Method method, CommandSession session) {
        // Gogo points System's streams at the running command's pipe.
        Invocation call =
                new Invocation(machines, memory, this::guests, this::console, session, System.out, System.err);
        CommandLine.IFactory factory = new CommandLine.IFactory() {
            @Override
            public <K> K create(Class<K> type) throws Exception {
                return SCOPES.containsKey(type)
                        ? type.cast(scope(type, call))
                        : CommandLine.defaultFactory().create(type);
            }
        };
        CommandLine parser =
                CommandLines.configure(new CommandLine(method, factory)).setCommandName(name);
        parser.getCommandSpec()
                .addOption(OptionSpec.builder("--help")
                        .usageHelp(true)
                        .description("Show this help.")
                        .build());
        return parser.setColorScheme(CommandLine.Help.defaultColorScheme(CommandLine.Help.Ansi.OFF))
                .setOut(new PrintWriter(call.out(), true, UTF_8));
    }

    private Object scope(Class<?> type, Invocation call) throws ReflectiveOperationException {
        if (type == BundleCommands.class) {
            return new BundleCommands(call, context, this);
        }
        if (type == DiskFilterCommands.class) {
            return new DiskFilterCommands(call, context);
        }
        return type.getDeclaredConstructor(Invocation.class).newInstance(call);
    }

    private @Nullable Object execute(String name, Method method, CommandSession session, List<Object> words)
            throws Exception {
        String[] arguments =
                words.stream().flatMap(Commands::spread).map(Commands::word).toArray(String[]::new);
        try {
            new CommandLine.RunLast().execute(parser(name, method, session).parseArgs(arguments));
        } catch (CommandLine.ExecutionException e) {
            throw e.getCause() instanceof Exception cause ? cause : e;
        }
        return null;
    }

    /** A list, such as the files that a pattern matches, is a word for each of its items. */
    private static Stream<?> spread(Object value) {
        return value instanceof Collection<?> items ? items.stream() : Stream.of(value);
    }

    private static String word(Object value) {
        return value instanceof Bundle bundle ? Long.toString(bundle.getBundleId()) : String.valueOf(value);
    }

    private WebConsole console() {
        return Optional.ofNullable(context.getServiceReference(WebConsole.class))
                .map(context::getService)
                .orElseThrow(() -> new MachineException("no bundle offers the web console"));
    }

    private DemoGuests guests() {
        return Optional.ofNullable(context.getServiceReference(DemoGuests.class))
                .map(context::getService)
                .orElseThrow(
                        () -> new MachineException("no bundle offers the demo guest; name a kernel with --kernel"));
    }
}
