package org.backplane.frontends.shell;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.felix.gogo.runtime.CommandSessionImpl;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.TypeReport;
import org.backplane.frontends.common.BundleJar;
import org.backplane.frontends.common.BundleProblems;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;
import org.osgi.framework.ServiceReference;
import org.osgi.framework.startlevel.BundleStartLevel;
import org.osgi.framework.wiring.FrameworkWiring;
import org.osgi.service.component.runtime.ServiceComponentRuntime;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * Stands in for some commands of the scope {@code felix}. Gogo's own print a failure as their result, which a script
 * cannot tell from success, and its {@code help} knows only commands that are plain methods.
 */
final class BundleCommands {
    private static final String GOGO_COMMANDS = "org.apache.felix.gogo.command.Basic";
    private static final String BUNDLE = "A bundle's id or symbolic name.";

    private interface Change {
        void apply(Bundle bundle) throws BundleException, IOException;
    }

    private final Invocation call;
    private final BundleContext context;
    private final Commands commands;

    BundleCommands(Invocation call, BundleContext context, Commands commands) {
        this.call = call;
        this.context = context;
        this.commands = commands;
    }

    @Command(description = "Install bundles, without starting them.")
    void install(@Parameters(paramLabel = "FILE", arity = "1..*", description = "A path or URL.") List<String> sources)
            throws IOException, BundleException {
        for (String source : sources) {
            call.out().println("Bundle ID: " + installFrom(source).getBundleId());
        }
    }

    @Command(description = "Start bundles. One that is named by a URL is installed first.")
    void start(
            @Option(
                            names = {"-t", "--transient"},
                            description = "Do not mark it as started.")
                    boolean once,
            @Option(
                            names = {"-p", "--policy"},
                            description = "Follow its activation policy.")
                    boolean lazily,
            @Parameters(paramLabel = "BUNDLE", arity = "1..*", description = BUNDLE) List<String> names)
            throws IOException, BundleException {
        int options = (once ? Bundle.START_TRANSIENT : 0) | (lazily ? Bundle.START_ACTIVATION_POLICY : 0);
        for (String name : names) {
            change(isUrl(name) ? installFrom(name) : bundle(name), bundle -> {
                bundle.start(options);
                checkTakenUp(bundle);
            });
        }
    }

    @Command(description = "Stop bundles. Their cards are unplugged, and a machine that needs them pauses.")
    void stop(
            @Option(
                            names = {"-t", "--transient"},
                            description = "Leave it marked as started.")
                    boolean once,
            @Parameters(paramLabel = "BUNDLE", arity = "1..*", description = BUNDLE) List<String> names) {
        names.forEach(name -> change(bundle(name), bundle -> bundle.stop(once ? Bundle.STOP_TRANSIENT : 0)));
    }

    @Command(description = "Uninstall bundles. Their cards are unplugged, and a machine that needs them pauses.")
    void uninstall(@Parameters(paramLabel = "BUNDLE", arity = "1..*", description = BUNDLE) List<String> names) {
        names.forEach(name -> change(bundle(name), Bundle::uninstall));
    }

    @Command(description = "Replace a bundle's code, also under running machines. If that fails, the old code runs on.")
    void update(
            @Parameters(paramLabel = "BUNDLE", description = BUNDLE) String name,
            @Parameters(
                            paramLabel = "FILE",
                            arity = "0..1",
                            description = "A path or URL. Default: where it came from.")
                    @Nullable
                    String source) {
        change(bundle(name), bundle -> {
            bundle.update(read(source != null ? source : bundle.getLocation().replaceFirst("^reference:", "")));
            // The framework restarts it too, but keeps a failure to itself.
            if (bundle.adapt(BundleStartLevel.class).isPersistentlyStarted()) {
                bundle.start();
                checkTakenUp(bundle);
            }
        });
    }

    @Command(description = "Rewire the bundles that still use an old or uninstalled version of a library.")
    void refresh(@Parameters(paramLabel = "BUNDLE", description = BUNDLE) @Nullable List<String> names)
            throws InterruptedException {
        CountDownLatch done = new CountDownLatch(1);
        context.getBundle(Constants.SYSTEM_BUNDLE_ID)
                .adapt(FrameworkWiring.class)
                .refreshBundles(
                        names == null ? null : names.stream().map(this::bundle).toList(), _ -> done.countDown());
        done.await();
    }

    private static void change(Bundle bundle, Change change) {
        try {
            change.apply(bundle);
        } catch (BundleException | IOException e) {
            throw new MachineException(bundle.getSymbolicName() + ": " + BundleProblems.describe(e), e);
        }
    }

    /** A bundle can be active though its components failed, or the core refused its types. */
    private void checkTakenUp(Bundle bundle) throws BundleException {
        ServiceComponentRuntime components = commands.components();
        Optional<String> problem = components.getComponentDescriptionDTOs(bundle).stream()
                .flatMap(component -> components.getComponentConfigurationDTOs(component).stream())
                .flatMap(configuration -> Stream.ofNullable(configuration.failure))
                .map(BundleProblems::describeActivation)
                .findFirst()
                .or(() -> call.machines().types().stream()
                        .filter(type -> type.origin().bundle().equals(bundle.getSymbolicName()))
                        .map(TypeReport::refusal)
                        .flatMap(Optional::stream)
                        .findFirst()
                        .map(refusal -> "the old code runs on: " + refusal));
        if (problem.isPresent()) {
            throw new BundleException(problem.get());
        }
    }

    /** Of several bundles with one symbolic name, the last to be installed is the one that counts. */
    private Bundle bundle(String name) {
        return Stream.of(context.getBundles())
                .filter(bundle ->
                        name.equals(Long.toString(bundle.getBundleId())) || name.equals(bundle.getSymbolicName()))
                .max(Comparator.naturalOrder())
                .orElseThrow(() -> new BadInputException("there is no bundle '" + name + "'; lb -s lists them"));
    }

    private Bundle installFrom(String source) throws IOException, BundleException {
        return context.installBundle(
                isUrl(source) ? source : file(source).toUri().toString(), read(source));
    }

    private InputStream read(String source) throws IOException {
        return BundleJar.read(
                isUrl(source)
                        ? URI.create(source.replace(" ", "%20")).toURL().openStream()
                        : Files.newInputStream(file(source)));
    }

    private Path file(String name) {
        return call.session().currentDir().resolve(name);
    }

    private static boolean isUrl(String source) {
        return source.matches("[a-z][a-z0-9+.-]+:.*");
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
