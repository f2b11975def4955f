package org.backplane.frontends.shell;

import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;
import org.backplane.api.machine.ChainReport;
import org.backplane.api.machine.InstanceReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.TypeReport.Kind;
import org.backplane.frontends.common.Shares;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** What {@code pdm} can do to the chain of shared folders, in the words of {@code --share}. */
final class ShareCommands {
    static final String SHARE = "SHARE";

    private static final String SYNTAX = "NAME=DIR[,readonly][,symlinks][,transient][,automount=off][,mount-point=DIR]";

    enum Action {
        ADD,
        REMOVE,
        LIST
    }

    private record ShareView(
            String name,
            String path,
            boolean readOnly,
            boolean symlinks,
            boolean permanent,
            boolean automount,
            @Nullable String mountPoint,
            @Nullable String failure) {}

    private final Invocation call;

    ShareCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "Add, remove or list a machine's shared folders.")
    void share(
            @Parameters(index = "0", paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(index = "1", paramLabel = "add|remove|list", description = "What to do.") String action,
            @Parameters(
                            index = "2",
                            arity = "0..1",
                            paramLabel = SHARE,
                            description = "To add: " + SYNTAX + ". To remove: NAME.")
                    @Nullable
                    String share,
            @Mixin Format format) {
        Machine machine = call.machine(vm);
        switch (Key.choice("the action", "", Action.class).parse(action)) {
            case ADD -> add(machine, required(share, "add needs a share: " + SYNTAX));
            case REMOVE -> remove(machine, required(share, "remove needs the name of a share"));
            case LIST -> {
                if (share != null) {
                    throw new BadInputException("list shows every share; leave out '" + share + "'");
                }
                list(machine, format);
            }
        }
    }

    static List<String> names(Machine machine) {
        return folders(machine).map(ShareCommands::name).toList();
    }

    private void add(Machine machine, String option) {
        ConfigNode folder = call.catalog().resolve(Kind.DRIVER, Shares.folder(option));
        String name = folder.values().getOrDefault("name", "");
        List<String> taken = names(machine);
        if (chains(machine).findAny().isEmpty()) {
            throw new BadInputException(machine.name() + " cannot have shares, since it lacks the vmmdev card");
        }
        if (taken.stream().anyMatch(name::equalsIgnoreCase)) {
            throw new BadInputException(
                    machine.name() + " has a share named '" + name + "' already; remove it, or choose another name");
        }
        if (taken.size() >= Shares.MAX_COUNT) {
            throw new BadInputException("a machine takes " + Shares.MAX_COUNT + " shares; remove one first");
        }
        machine.insert(Shares.CHAIN, folder);
    }

    private static void remove(Machine machine, String name) {
        InstanceReport folder = folders(machine)
                .filter(each -> name(each).equals(name))
                .findFirst()
                .orElseThrow(() -> BadInputException.unknown("share", name, names(machine)));
        machine.remove(Shares.CHAIN, folder.name());
    }

    private void list(Machine machine, Format format) {
        List<ShareView> shares = folders(machine)
                .map(ShareCommands::view)
                .sorted(Comparator.comparing(ShareView::name))
                .toList();
        format.printTable(
                call.out(),
                shares,
                List.of("NAME", "ACCESS", "SYMLINKS", "KIND", "MOUNT", "FOLDER"),
                share -> List.of(
                        share.name(),
                        share.failure() != null ? "failed" : share.readOnly() ? "read" : "read-write",
                        share.symlinks() ? "on" : "off",
                        share.permanent() ? "permanent" : "transient",
                        share.automount() ? Objects.requireNonNullElse(share.mountPoint(), "auto") : "manual",
                        share.path()));
    }

    private static ShareView view(InstanceReport folder) {
        return new ShareView(
                name(folder),
                folder.settings().getOrDefault("path", ""),
                isOn(folder, "readonly"),
                isOn(folder, "symlinks"),
                !isOn(folder, "transient"),
                isOn(folder, "automount"),
                folder.settings().get("mount-point"),
                folder.failure().orElse(null));
    }

    private static String name(InstanceReport folder) {
        return folder.settings().getOrDefault("name", "");
    }

    private static boolean isOn(InstanceReport folder, String flag) {
        return Key.flag(flag, "").parse(folder.settings().getOrDefault(flag, "off"));
    }

    /** A restore leaves the driver of a transient share in the chain, where it offers nothing. */
    private static Stream<InstanceReport> folders(Machine machine) {
        return chains(machine)
                .flatMap(chain -> chain.drivers().stream())
                .filter(driver -> driver.type().equals(Shares.FOLDER) && !isOn(driver, "expired"));
    }

    private static Stream<ChainReport> chains(Machine machine) {
        return machine.devices().stream()
                .flatMap(device -> device.chains().stream())
                .filter(chain -> chain.alias().equals(Optional.of(Shares.CHAIN)));
    }

    private static String required(@Nullable String word, String complaint) {
        if (word == null) {
            throw new BadInputException(complaint);
        }
        return word;
    }
}
