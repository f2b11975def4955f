package org.backplane.frontends.shell;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.felix.service.command.CommandSession;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.TypeReport;
import org.backplane.api.machine.TypeReport.Kind;
import org.backplane.frontends.common.Shell.Completion;
import org.backplane.frontends.shell.Views.ChainView;
import org.backplane.frontends.shell.Views.InstanceView;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

/** Completes a command's name, its options, and each parameter by what its label says it is. */
final class Completer {
    private static final Set<String> SEPARATORS = Set.of("|", ";", "&&", "||");

    /** What Gogo's own commands take. */
    private static final Map<String, String> GOGO_LABELS =
            Map.of("felix:headers", "BUNDLE", "gogo:cat", "FILE", "gogo:cd", "FILE");

    private final Commands commands;
    private final BundleContext context;
    private final CommandSession session;

    Completer(Commands commands, BundleContext context, CommandSession session) {
        this.commands = commands;
        this.context = context;
        this.session = session;
    }

    List<Completion> complete(List<String> line) {
        int start = line.size() - 1;
        while (start > 0
                && !SEPARATORS.contains(line.get(start - 1))
                && !line.get(start - 1).endsWith(";")) {
            start--;
        }
        String word = line.getLast();
        return candidates(line.subList(start, line.size() - 1), word)
                .filter(candidate -> candidate.word().startsWith(word))
                .distinct()
                .toList();
    }

    private Stream<Completion> candidates(List<String> before, String word) {
        if (before.isEmpty()) {
            return commandNames(word);
        }
        String command = GogoSession.fullName(session, before.getFirst()).orElse("");
        return commands.parser(command, session)
                .map(parser -> arguments(parser.getCommandSpec(), before.subList(1, before.size()), word))
                .orElseGet(() -> values(GOGO_LABELS.getOrDefault(command, ""), List.of(), word));
    }

    private Stream<Completion> commandNames(String word) {
        Map<String, String> descriptions = commands.descriptions();
        return GogoSession.commandNames(session).stream().sorted().map(name -> {
            boolean gogos = name.startsWith("gogo:") || name.startsWith("felix:");
            String shown = gogos && !word.contains(":") ? name.substring(name.indexOf(':') + 1) : name;
            return new Completion(shown, gogos ? "" : descriptions.getOrDefault(name, ""));
        });
    }

    private Stream<Completion> arguments(CommandSpec command, List<String> before, String word) {
        OptionSpec open = before.isEmpty() ? null : command.optionsMap().get(before.getLast());
        if (open != null && open.arity().min() > 0) {
            return values(open.paramLabel(), List.of(), word);
        }
        List<PositionalParamSpec> parameters = command.positionalParameters();
        if (word.startsWith("-") || parameters.isEmpty()) {
            return command.options().stream().map(option -> plain(option.longestName()));
        }
        List<String> given =
                before.stream().filter(argument -> !argument.startsWith("-")).toList();
        if (given.size() >= parameters.size() && !parameters.getLast().isMultiValue()) {
            return Stream.empty();
        }
        if (command.name().equals("pdm:remove") && given.size() == 2) {
            return chains(given.getFirst())
                    .filter(chain -> names(chain).contains(given.getLast()))
                    .flatMap(chain -> chain.drivers().stream())
                    .map(driver -> plain(driver.name()));
        }
        return values(
                parameters.get(Math.min(given.size(), parameters.size() - 1)).paramLabel(), given, word);
    }

    /** The values for a label. {@code given} are the parameters before it, of which a machine's name is the first. */
    private Stream<Completion> values(String label, List<String> given, String word) {
        return switch (label) {
            case "COMMAND" -> commandNames(word);
            case "VM" -> commands.machines().list().stream().map(machine -> plain(machine.name()));
            case "DEVICE" -> devices(given.getFirst()).map(device -> plain(device.name()));
            case "CHAIN" ->
                chains(given.getFirst()).flatMap(chain -> names(chain).stream()).map(Completer::plain);
            case "SNAPSHOT" ->
                named(given.getFirst())
                        .flatMap(machine -> machine.snapshots().list().stream())
                        .map(snapshot -> plain(snapshot.name()));
            case "NAME" -> types(_ -> true);
            case "TYPE" -> types(type -> type.kind() == Kind.DEVICE);
            case "DRIVER" -> types(type -> type.kind() == Kind.DRIVER);
            case "ENGINE" -> types(type -> type.kind() == Kind.ENGINE);
            case "KEY=VALUE" ->
                commands.machines().types().stream()
                        .filter(type -> given.subList(1, given.size())
                                .contains(type.info().name()))
                        .flatMap(type -> type.info().keys().stream())
                        .map(key -> new Completion(key.name() + "=", key.description()));
            case "BUNDLE" ->
                Stream.of(context.getBundles()).map(Bundle::getSymbolicName).map(Completer::plain);
            case "FILE" -> files(word);
            case ShareCommands.SHARE -> shares(given.getFirst(), given.getLast(), word);
            default -> label.contains("|") ? Stream.of(label.split("\\|")).map(Completer::plain) : Stream.empty();
        };
    }

    private Stream<Completion> shares(String vm, String action, String word) {
        String name = word.substring(0, word.indexOf('=') + 1);
        if (action.equals("add") && !name.isEmpty()) {
            return files(word.substring(name.length()))
                    .filter(file -> file.word().endsWith("/"))
                    .map(folder -> plain(name + folder.word()));
        }
        return action.equals("remove")
                ? named(vm).map(ShareCommands::names).flatMap(List::stream).map(Completer::plain)
                : Stream.empty();
    }

    private Stream<Completion> types(Predicate<TypeReport> wanted) {
        return commands.machines().types().stream()
                .filter(wanted)
                .map(type -> new Completion(type.info().name(), type.info().description()));
    }

    private Stream<Machine> named(String vm) {
        return commands.machines().list().stream()
                .filter(machine -> machine.name().equals(vm));
    }

    private Stream<InstanceView> devices(String vm) {
        return named(vm).map(Machine::devices).flatMap(List::stream).map(InstanceView::of);
    }

    private Stream<ChainView> chains(String vm) {
        return devices(vm).flatMap(device -> device.chains().stream());
    }

    private static List<String> names(ChainView chain) {
        List<String> names = new ArrayList<>(List.of(chain.name()));
        Optional.ofNullable(chain.alias()).ifPresent(names::add);
        return names;
    }

    private Stream<Completion> files(String word) {
        String folder = word.substring(0, word.lastIndexOf('/') + 1);
        try (Stream<Path> files = Files.list(session.currentDir().resolve(folder))) {
            return files
                    .map(file -> plain(folder + file.getFileName() + (Files.isDirectory(file) ? "/" : "")))
                    .toList()
                    .stream();
        } catch (IOException | InvalidPathException e) {
            return Stream.empty();
        }
    }

    private static Completion plain(String word) {
        return new Completion(word, "");
    }
}
