package org.backplane.frontends.shell;

import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.felix.gogo.jline.Builtin;
import org.apache.felix.gogo.jline.Converters;
import org.apache.felix.gogo.jline.Posix;
import org.apache.felix.gogo.jline.Procedural;
import org.apache.felix.service.command.CommandProcessor;
import org.apache.felix.service.command.Converter;
import org.backplane.api.machine.Machine;
import org.backplane.frontends.common.ConsoleLink;
import org.backplane.frontends.common.Shell;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.ServiceRegistration;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;

/** Opens Gogo sessions. The first one brings in those of Gogo's own commands that need no terminal. */
@Component
public final class GogoShell implements Shell {
    private final BundleContext context;
    private final CommandProcessor processor;
    private final Commands commands;
    private final List<ServiceRegistration<?>> published = new ArrayList<>();

    @Activate
    public GogoShell(BundleContext context, @Reference CommandProcessor processor, @Reference Commands commands) {
        this.context = context;
        this.processor = processor;
        this.commands = commands;
    }

    @Override
    public synchronized Session open(Path directory, OutputStream out, OutputStream err) {
        BundleContext system = context.getBundle(Constants.SYSTEM_BUNDLE_ID).getBundleContext();
        if (published.isEmpty()) {
            published.add(context.registerService(Converter.class, new Converters(system), null));
            publish(
                    "context",
                    system,
                    "bundle",
                    "bundles",
                    "property",
                    "service",
                    "servicereference",
                    "servicereferences");
            publish("gogo", new Builtin(), "format", "new", "set", "tac", "type", "jobs");
            publish(
                    "gogo",
                    new Procedural(),
                    "each",
                    "if",
                    "not",
                    "throw",
                    "try",
                    "until",
                    "while",
                    "break",
                    "continue");
            publish(
                    "gogo",
                    new Posix(processor),
                    "cat",
                    "echo",
                    "grep",
                    "sort",
                    "sleep",
                    "cd",
                    "pwd",
                    "head",
                    "tail",
                    "wc",
                    "date");
        }
        return new GogoSession(processor, commands, system, directory, out, err);
    }

    private void publish(String scope, Object target, String... functions) {
        Map<String, Object> properties =
                Map.of(CommandProcessor.COMMAND_SCOPE, scope, CommandProcessor.COMMAND_FUNCTION, functions);
        published.add(context.registerService(Object.class, target, FrameworkUtil.asDictionary(properties)));
    }

    @Deactivate
    synchronized void withdraw() {
        published.forEach(ServiceRegistration::unregister);
    }

    @Override
    public List<String> machines() {
        return commands.machines().list().stream().map(Machine::name).toList();
    }

    @Override
    public ConsoleLink console(String machine) {
        return ConsoleLink.to(commands.machines().get(machine).console());
    }
}
