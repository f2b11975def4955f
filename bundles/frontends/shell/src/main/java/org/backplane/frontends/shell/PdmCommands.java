package org.backplane.frontends.shell;

import static org.backplane.frontends.shell.VmCommands.VM;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.DeviceDetails;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.TypeReport.Kind;
import org.backplane.frontends.shell.Views.DetailsView;
import org.backplane.frontends.shell.Views.InstanceView;
import org.backplane.frontends.shell.Views.LockView;
import org.backplane.frontends.shell.Views.QueueView;
import org.backplane.frontends.shell.Views.ThreadView;
import org.backplane.frontends.shell.Views.TypeView;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The scope {@code pdm}. {@link Completer} goes by the parameters' labels. */
final class PdmCommands {
    private static final String DEVICE = "A device's name, such as edu0.";
    private static final String CHAIN = "DEVICE/LUN, or an alias such as serial0.";
    private static final String DRIVER = "A driver's type.";
    private static final String KEYS = "Settings. 'pdm:types NAME' lists a type's keys.";

    private final Invocation call;

    PdmCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "List the device types, driver types and engines, or show the keys of one.")
    void types(
            @Parameters(paramLabel = "NAME", arity = "0..1", description = "A type.") @Nullable String name,
            @Mixin Format format) {
        List<TypeView> all = call.machines().types().stream()
                .map(TypeView::of)
                .sorted(Comparator.comparing(TypeView::kind).thenComparing(TypeView::name))
                .toList();
        if (name == null) {
            format.print(call.out(), all, () -> Texts.types(all));
            return;
        }
        List<TypeView> named =
                all.stream().filter(type -> type.name().equals(name)).toList();
        if (named.isEmpty()) {
            throw BadInputException.unknown(
                    "type", name, all.stream().map(TypeView::name).toList());
        }
        format.print(call.out(), named, () -> Texts.keys(named));
    }

    @Command(description = "Show a machine's devices and chains, each instance with its state and bundle.")
    void tree(@Parameters(paramLabel = "VM", description = VM) String vm, @Mixin Format format) {
        List<InstanceView> devices =
                call.machine(vm).devices().stream().map(InstanceView::of).toList();
        format.print(call.out(), devices, () -> Texts.tree(devices));
    }

    @Command(description = "Show a device's resources, state and counters.")
    void info(
            @Parameters(paramLabel = "VM", description = VM) String vm,
            @Parameters(paramLabel = "DEVICE", description = DEVICE) String device,
            @Mixin Format format) {
        DeviceDetails details = call.machine(vm).inspect(device);
        DetailsView view = new DetailsView(
                InstanceView.of(details.report()), Views.plain(details.state()), details.counters(), details.info());
        format.print(call.out(), view, () -> Texts.details(view));
    }

    @Command(description = "Plug in a device, and print its name.")
    void attach(
            @Parameters(paramLabel = "VM", description = VM) String vm,
            @Parameters(paramLabel = "TYPE", description = "A device type.") String type,
            @Parameters(paramLabel = "KEY=VALUE", description = KEYS) @Nullable List<String> settings) {
        call.out().println(call.machine(vm).attach(node(Kind.DEVICE, type, settings)));
    }

    @Command(description = "Unplug a device. The guest is asked first.")
    void detach(
            @Parameters(paramLabel = "VM", description = VM) String vm,
            @Parameters(paramLabel = "DEVICE", description = DEVICE) String device) {
        call.machine(vm).detach(device);
    }

    @Command(description = "Splice a filter into a live chain, and print its name there.")
    void insert(
            @Parameters(paramLabel = "VM", description = VM) String vm,
            @Parameters(paramLabel = "CHAIN", description = CHAIN) String chain,
            @Parameters(paramLabel = "DRIVER", description = DRIVER) String driver,
            @Parameters(paramLabel = "KEY=VALUE", description = KEYS) @Nullable List<String> settings) {
        call.out().println(call.machine(vm).insert(chain, node(Kind.DRIVER, driver, settings)));
    }

    @Command(description = "Take a driver out of a live chain.")
    void remove(
            @Parameters(paramLabel = "VM", description = VM) String vm,
            @Parameters(paramLabel = "CHAIN", description = CHAIN) String chain,
            @Parameters(paramLabel = "DRIVER", description = "The driver's name in the chain.") String driver) {
        call.machine(vm).remove(chain, driver);
    }

    @Command(description = "Give a live chain another back end. Its filters stay.")
    void replace(
            @Parameters(paramLabel = "VM", description = VM) String vm,
            @Parameters(paramLabel = "CHAIN", description = CHAIN) String chain,
            @Parameters(paramLabel = "DRIVER", description = DRIVER) String driver,
            @Parameters(paramLabel = "KEY=VALUE", description = KEYS) @Nullable List<String> settings) {
        call.machine(vm).replace(chain, node(Kind.DRIVER, driver, settings));
    }

    @Command(description = "List the threads of machines and of their devices.")
    void threads(@Mixin Survey survey) {
        survey.print(
                call,
                Machine::threads,
                ThreadView::of,
                List.of("VM", "OWNER", "THREAD", "STATUS"),
                thread -> List.of(thread.machine(), thread.owner(), thread.name(), thread.status()));
    }

    @Command(description = "List the critical sections, with how often and how long threads waited for them.")
    void locks(@Mixin Survey survey) {
        survey.print(
                call,
                Machine::locks,
                LockView::of,
                List.of("VM", "LOCK", "CONTENTIONS", "WAITED", "HOLDER"),
                lock -> List.of(
                        lock.machine(),
                        lock.name(),
                        lock.contentions(),
                        String.format(Locale.ROOT, "%.3fms", lock.waitedNanos() / 1e6),
                        Objects.requireNonNullElse(lock.holder(), "-")));
    }

    @Command(description = "List the work queues, with how full they are.")
    void queues(@Mixin Survey survey) {
        survey.print(
                call,
                Machine::queues,
                QueueView::of,
                List.of("VM", "OWNER", "QUEUE", "WAITING", "ACCEPTED", "REFUSED"),
                queue -> List.of(
                        queue.machine(),
                        queue.owner(),
                        queue.name(),
                        queue.waiting() + "/" + queue.capacity(),
                        queue.accepted(),
                        queue.refused()));
    }

    private ConfigNode node(Kind kind, String type, @Nullable List<String> settings) {
        return call.catalog()
                .resolve(kind, ConfigNode.parse(type).withSettings(settings == null ? List.of() : settings));
    }
}
