package org.backplane.frontends.common;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;
import org.backplane.api.config.Sizes;
import org.backplane.api.guest.CommandChannel;
import org.backplane.api.guest.DemoGuest;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.guest.Firmware;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.api.machine.TypeReport.Kind;

/** Makes the machine that {@link MachineOptions} describe. */
public final class MachineFactory {
    /** A machine that boots the demo guest, and the way to run commands in it, which the caller closes. */
    public record Commanded(Machine machine, CommandChannel channel) {}

    private static final Key<Long> MEMORY = Key.size("--memory", "guest RAM");

    private final Machines machines;
    private final Supplier<DemoGuests> guests;
    private final TypeCatalog catalog;
    private final Progress progress;
    private Viewers viewers = Viewers.NONE;

    /**
     * A factory for one user.
     *
     * @param guests asked only for a machine that boots the demo guest or Debian's firmware, or is to run commands
     * @param directory what the user's paths are relative to
     */
    public MachineFactory(Machines machines, Supplier<DemoGuests> guests, Path directory, Progress progress) {
        this.machines = machines;
        this.guests = guests;
        this.catalog = new TypeCatalog(machines, directory);
        this.progress = progress;
    }

    /** Sets how this user gets to see what {@code --display} asks for. */
    public MachineFactory showingTo(Viewers viewers) {
        this.viewers = viewers;
        return this;
    }

    public Machine start(MachineOptions options) throws IOException, InterruptedException {
        Machine machine = create(options);
        powerOn(machine, options);
        return machine;
    }

    /** A machine that waits for {@link #powerOn}, so that its console can be watched from the first byte. */
    public Machine create(MachineOptions options) throws IOException, InterruptedException {
        if (options.restore != null) {
            return new Restoring(catalog, options, options.restore).restore(UnaryOperator.identity());
        }
        ConfigNode hardware = hardware(options);
        Optional<String> firmware = options.firmwareToBoot();
        if (firmware.isPresent()) {
            return machines.create(withFirmware(hardware, firmware.get(), options));
        }
        refuseBootOrder(options);
        if (options.kernel != null) {
            return machines.create(hardware.with(ownKernel(options, options.kernel)));
        }
        return machines.create(withDemoGuest(hardware, prepareGuest(options), demoArguments(options)));
    }

    /** Starts the demo guest with a command channel. A reboot ends the machine, so that nobody waits for ever. */
    public Commanded startCommanded(MachineOptions options) throws IOException, InterruptedException {
        if (options.restore != null) {
            return restoreCommanded(options, options.restore);
        }
        if (options.kernel != null || options.namedFirmware().isPresent()) {
            throw new BadInputException("commands run in the demo guest, so they do not go with "
                    + (options.kernel != null ? "--kernel" : "--firmware"));
        }
        refuseBootOrder(options);
        ConfigNode hardware = hardware(options).with("no-reboot", "on");
        DemoGuest guest = prepareGuest(options);
        CommandChannel channel = guest.openCommandChannel();
        try {
            List<String> append = new ArrayList<>(List.of(channel.kernelArguments()));
            append.addAll(demoArguments(options));
            hardware = hardware.with(channel.devices().toArray(ConfigNode[]::new));
            Machine machine = machines.create(withDemoGuest(hardware, guest, append));
            powerOn(machine, options);
            return new Commanded(machine, channel);
        } catch (RuntimeException e) {
            channel.close();
            throw e;
        }
    }

    /** See {@link DemoGuests#takeOverCommands}. */
    public Optional<CommandChannel> takeOverCommands(Machine machine) throws IOException {
        return guests.get().takeOverCommands(machine);
    }

    public void powerOn(Machine machine, MachineOptions options) {
        try {
            viewers.open(machine, options.display());
        } catch (RuntimeException e) {
            machine.powerOff();
            throw e;
        }
        if (machine.status() == Machine.Status.PAUSED) {
            if (!options.paused) {
                machine.resume();
            }
        } else if (options.paused) {
            machine.pause();
        } else {
            machine.powerOn();
        }
    }

    private Commanded restoreCommanded(MachineOptions options, String file) throws IOException {
        Machine machine = new Restoring(catalog, options, file).restore(root -> root.with("no-reboot", "on"));
        try {
            CommandChannel channel = takeOverCommands(machine)
                    .orElseThrow(() -> new BadInputException(file
                            + " holds a machine that was started without a command, so it has no way to take one;"
                            + " send the command to its console, on standard input"));
            powerOn(machine, options);
            return new Commanded(machine, channel);
        } catch (IOException | RuntimeException e) {
            machine.powerOff();
            throw e;
        }
    }

    /** All but what boots. It comes first, so that a slip is reported before a guest is downloaded. */
    private ConfigNode hardware(MachineOptions options) {
        if (options.trust) {
            throw new BadInputException("--trust is about a saved machine, so it needs --restore");
        }
        ConfigNode root = options.applyTo(ConfigNode.of("default"));
        if (options.memory != null) {
            root = root.with("memory", Sizes.format(MEMORY.parse(options.memory)));
        }
        if (options.cpus != null) {
            root = root.with("cpus", options.cpus);
        }
        for (ConfigNode uart : SerialPorts.devices(options.serialPorts, end -> catalog.resolve(Kind.DRIVER, end))) {
            root = root.with(uart);
        }
        for (ConfigNode controller :
                Drives.devices(options.disks, options.cdroms, image -> catalog.resolve(Kind.DRIVER, image))) {
            root = root.with(controller);
        }
        for (int index = 0; index < options.networks.size(); index++) {
            root = root.with(Networks.card(
                    options.networks.get(index), "net" + index, end -> catalog.resolve(Kind.DRIVER, end)));
        }
        for (String device : options.devices) {
            root = root.with(catalog.resolve(Kind.DEVICE, ConfigNode.parse(device)));
        }
        for (ConfigNode device : DefaultDevices.missingFrom(root, options.without, catalog)) {
            root = root.with(device);
        }
        if (AgentPort.hasDriver(catalog)) {
            root = AgentPort.connect(root);
            root = options.noTimeSync ? AgentPort.withoutTimeSync(root) : root;
        }
        root = DesktopPort.addTo(root, options, driver -> catalog.resolve(Kind.DRIVER, driver));
        root = Shares.addTo(root, options.shares, folder -> catalog.resolve(Kind.DRIVER, folder));
        root = options.display().applyTo(root, driver -> catalog.resolve(Kind.DRIVER, driver));
        for (String option : options.filters) {
            ConfigNode filter = catalog.resolve(Kind.DRIVER, ConfigNode.parse(option));
            root = root.with(new ConfigNode("chain-rule", filter.values(), List.of()).with("insert", filter.name()));
        }
        return options.temporary ? Drives.madeTemporary(root) : root;
    }

    private ConfigNode withFirmware(ConfigNode hardware, String option, MachineOptions options)
            throws IOException, InterruptedException {
        if (options.kernel != null) {
            throw new BadInputException("--kernel boots without firmware, so it does not go with --firmware;"
                    + " to boot it through firmware, put it on a disk with a boot loader");
        }
        if (options.initrd != null || !options.append.isEmpty() || !options.packages.isEmpty()) {
            throw new BadInputException("firmware boots what is on the drives, so --initrd, --append and --with do not"
                    + " apply; --firmware none boots the demo guest");
        }
        FirmwareChoice choice = new FirmwareChoice(option, catalog.directory());
        Optional<Firmware> packaged = choice.packaged();
        try {
            Path file = packaged.isPresent() ? guests.get().firmware(packaged.get(), progress) : choice.namedFile();
            return choice.addTo(hardware, file, options.boot);
        } finally {
            finishProgress();
        }
    }

    private static void refuseBootOrder(MachineOptions options) {
        if (!options.boot.isEmpty()) {
            throw new BadInputException("--boot is for firmware, and this machine boots a kernel directly");
        }
    }

    private void finishProgress() {
        if (progress instanceof ProgressBar bar) {
            bar.finish();
        }
    }

    private ConfigNode ownKernel(MachineOptions options, String kernel) {
        if (!options.packages.isEmpty()) {
            throw new BadInputException("--with adds packages to the demo guest, so it does not go with --kernel");
        }
        ConfigNode boot = directBoot(kernel, options.append.isEmpty() ? List.of(consoles(options)) : options.append);
        return catalog.resolve(Kind.DEVICE, options.initrd == null ? boot : boot.with("initrd", options.initrd));
    }

    private DemoGuest prepareGuest(MachineOptions options) throws IOException, InterruptedException {
        if (options.initrd != null) {
            throw new BadInputException("--initrd needs --kernel; the demo guest brings its own");
        }
        try {
            return guests.get().prepare(options.packages, progress);
        } finally {
            finishProgress();
        }
    }

    /** The last one is {@code /dev/console}. */
    private static String consoles(MachineOptions options) {
        return options.display() instanceof DisplayOption.None ? "console=ttyS0" : "console=tty0 console=ttyS0";
    }

    private static List<String> demoArguments(MachineOptions options) {
        return options.display() instanceof DisplayOption.None
                ? options.append
                : Stream.concat(Stream.of(consoles(options), "backplane_display=1"), options.append.stream())
                        .toList();
    }

    private static ConfigNode withDemoGuest(ConfigNode hardware, DemoGuest guest, List<String> append) {
        String memory = hardware.values().getOrDefault("memory", Sizes.format(guest.defaultMemory()));
        if (Sizes.parse(memory) < guest.minimumMemory()) {
            throw new BadInputException("--memory " + memory + " is too little for the demo guest, which needs "
                    + Sizes.format(guest.minimumMemory()));
        }
        List<String> words = new ArrayList<>(List.of(guest.commandLine()));
        if (Shares.areIn(hardware)) {
            words.add("backplane_shares=1");
        }
        words.addAll(append);
        return hardware.with("memory", memory)
                .with(directBoot(guest.kernel().toString(), words)
                        .with("initrd", guest.initrd().toString()));
    }

    private static ConfigNode directBoot(String kernel, List<String> append) {
        return ConfigNode.of("direct-boot").with("kernel", kernel).with("append", String.join(" ", append));
    }
}
