package org.backplane.frontend.shell;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.felix.gogo.runtime.CommandSessionImpl;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.TypeReport;
import org.backplane.frontend.BundleProblems;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.ServiceReference;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/**
 * Stands in for two commands of the scope {@code felix}. Gogo's {@code update} prints a failure as its result, which a
 * script cannot tell from success, and its {@code help} knows only commands that are plain methods.
 */
final class BundleCommands {
    private static final String GOGO_COMMANDS = "org.apache.felix.gogo.command.Basic";

    private final Invocation call;
    private final BundleContext context;
    private final Commands commands;

    BundleCommands(Invocation call, BundleContext context, Commands commands) {
        this.call = call;
        this.context = context;
        this.commands = commands;
    }

    @Command(description = "Replace a bundle's code, also under running machines. If that fails, the old code runs on.")
    void update(
            @Parameters(paramLabel = "BUNDLE", description = "A bundle's id or symbolic name.") String name,
            @Parameters(
                            paramLabel = "FILE",
                            arity = "0..1",
                            description = "A path or URL. Default: where it came from.")
                    @Nullable
                    String source)
            throws IOException {
        if (!(call.session().convert(Bundle.class, name) instanceof Bundle bundle)) {
            throw new BadInputException("there is no bundle '" + name + "'; lb -s lists them");
        }
        try (InputStream content = source == null ? null : open(source)) {
            bundle.update(content);
            bundle.start();
        } catch (BundleException e) {
            throw new MachineException(bundle.getSymbolicName() + ": " + BundleProblems.describe(e), e);
        }
        for (TypeReport type : call.machines().types()) {
            if (type.origin().bundle().equals(bundle.getSymbolicName())
                    && type.refusal().isPresent()) {
                throw new MachineException(type.info().name() + " keeps its old code: "
                        + type.refusal().get());
            }
        }
    }

    private InputStream open(String source) throws IOException {
        return source.matches("[a-z][a-z0-9+.-]+:.*")
                ? URI.create(source).toURL().openStream()
                : Files.newInputStream(call.session().currentDir().resolve(source));
    }

    @Command(description = "List the commands, or explain one.")
    void help(@Parameters(paramLabel = "COMMAND", arity = "0..1", description = "A command.") @Nullable String name)
            throws Exception {
        if (name == null) {
            listCommands();
            return;
        }
        String full = GogoSession.fullName(call.session(), name)
                .orElseThrow(() -> new BadInputException("there is no command '" + name + "'; help lists them"));
        Optional<CommandLine> ours = commands.parser(full, call.session());
        ServiceReference<?> gogo = context.getServiceReference(GOGO_COMMANDS);
        if (ours.isPresent()) {
            ours.get().usage(ours.get().getOut());
        } else if (full.startsWith("gogo:")) {
            call.session().execute(full + " --help");
        } else if (gogo != null && call.session() instanceof CommandSessionImpl session) {
            call.out().println(session.invoke(context.getService(gogo), "help", List.of(full)));
        }
    }

    private void listCommands() {
        Map<String, String> ours = commands.descriptions();
        ours.keySet().removeIf(name -> name.startsWith("felix:"));
        Table table = new Table();
        ours.forEach(table::row);
        Set<String> others = new TreeSet<>(GogoSession.commandNames(call.session()));
        others.removeAll(ours.keySet());
        call.out().println(table);
        others.stream()
                .collect(Collectors.groupingBy(
                        name -> name.substring(0, name.indexOf(':') + 1),
                        TreeMap::new,
                        Collectors.mapping(name -> name.substring(name.indexOf(':') + 1), Collectors.joining(" "))))
                .forEach((scope, names) -> call.out().println(scope + " " + names));
        call.out().println("\n'help COMMAND' explains one.");
    }
}
