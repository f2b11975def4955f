package org.backplane.frontends.common;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The options of {@code run} and {@code vm:start}, as a picocli mixin. {@link MachineFactory} gives them meaning. */
public final class MachineOptions {
    /** These change nothing that a guest can see, so they also go with a machine whose hardware is given. */
    private static final Set<String> NOT_HARDWARE = Set.of(
            "--name",
            "--page-fusion",
            "--priority",
            "--no-overcommit",
            "--large-pages",
            "--engine",
            "--display",
            "--no-reboot",
            "--no-time-sync",
            "--paused",
            "--restore",
            "--temporary",
            "--trust");

    @Spec
    @SuppressWarnings("NullAway.Init")
    CommandSpec spec;

    @Option(
            names = "--name",
            paramLabel = "NAME",
            description = "The machine's name. Default: default, or the saved name.")
    @Nullable
    String name;

    @Option(names = "--memory", paramLabel = "SIZE", description = "Guest RAM, such as 256M or 2G. Default: 512M.")
    @Nullable
    String memory;

    @Option(
            names = "--page-fusion",
            description =
                    "Share equal pages with other machines that have this option. Sharing leaks timing between guests.")
    boolean pageFusion;

    @Option(
            names = "--priority",
            paramLabel = "LEVEL",
            description = "Who gives way when memory runs out: low, normal or high. Default: normal.")
    @Nullable
    String priority;

    @Option(names = "--no-overcommit", description = "Keep all of the machine's memory free for it.")
    boolean noOvercommit;

    @Option(
            names = "--large-pages",
            description = "Back the RAM 2 MiB at a time, which takes more memory and fewer faults.")
    boolean largePages;

    @Option(names = "--cpus", paramLabel = "COUNT", description = "The number of CPUs. Default: 1.")
    @Nullable
    String cpus;

    @Option(
            names = "--engine",
            paramLabel = "ENGINE",
            description = "What runs the guest's code, as NAME[,KEY=VALUE...]: auto or soft. Default: auto.")
    @Nullable
    String engine;

    @Option(
            names = "--kernel",
            paramLabel = "FILE",
            description = "Boot a bzImage, a PVH ELF or a Multiboot image in place of the demo guest.")
    @Nullable
    String kernel;

    @Option(
            names = "--firmware",
            paramLabel = "FIRMWARE",
            description =
                    "Boot through firmware: bios, efi or a FILE, then [,variables=FILE][,vga-bios=FILE][,menu]; or none."
                            + " Default: bios if there is a drive and neither --kernel, --with nor a command.")
    @Nullable
    String firmware;

    @Option(
            names = "--boot",
            paramLabel = "DRIVE",
            split = ",",
            description = "The drives that the firmware tries first, such as cdrom0,disk1. Default: disks, then CDs.")
    List<String> boot = new ArrayList<>();

    @Option(names = "--initrd", paramLabel = "FILE", description = "The initial RAM disk for --kernel.")
    @Nullable
    String initrd;

    @Option(
            names = "--append",
            paramLabel = "TEXT",
            description = "The kernel's command line (default: console=ttyS0), or more words for the demo guest's.")
    List<String> append = new ArrayList<>();

    @Option(
            names = "--with",
            paramLabel = "PACKAGE",
            split = ",",
            description = "Debian packages to put in the demo guest.")
    List<String> packages = new ArrayList<>();

    @Option(
            names = "--device",
            paramLabel = "TYPE",
            description = "Add a device, as TYPE[,KEY=VALUE...]. The shell's pdm:types lists types and keys.")
    List<String> devices = new ArrayList<>();

    @Option(
            names = "--disk",
            paramLabel = "FILE",
            description = "Add a disk, as FILE[,bus=virtio|ahci|ide|nvme|floppy][,format=FORMAT][,readonly].")
    List<String> disks = new ArrayList<>();

    @Option(
            names = "--cdrom",
            paramLabel = "FILE",
            description = "Add a CD-ROM drive, as FILE[,bus=ide|ahci]. The word 'empty' stands for no disc.")
    List<String> cdroms = new ArrayList<>();

    @Option(
            names = "--net",
            paramLabel = "NETWORK",
            description = "Add a network card, as nat, switch:NAME, stream:SOCKET, tap:NAME or null, with"
                    + " [,model=virtio|e1000][,mac=ADDRESS][,forward=tcp:HOSTPORT:GUESTPORT...][,host-loopback].")
    List<String> networks = new ArrayList<>();

    @Option(
            names = "--share",
            paramLabel = "NAME=DIR",
            description = "Share a folder, as NAME=DIR[,readonly][,symlinks]. The demo guest mounts it at /mnt/NAME.")
    List<String> shares = new ArrayList<>();

    @Option(
            names = "--clipboard",
            paramLabel = "MODE",
            description =
                    "Share the clipboard with the guest's spice-vdagent: disabled, host-to-guest, guest-to-host or"
                            + " bidirectional. Default: disabled.")
    @Nullable
    String clipboard;

    @Option(
            names = "--drag-and-drop",
            paramLabel = "MODE",
            description = "Let dropped files through to the guest's spice-vdagent, with the modes of --clipboard. That"
                    + " agent sends no files to the host.")
    @Nullable
    String dragAndDrop;

    @Option(
            names = "--without",
            paramLabel = "TYPE",
            split = ",",
            description = "Leave out devices that a machine gets unasked: vga, vmmdev, virtio-serial,"
                    + " virtio-balloon, virtio-rng or vmgenid.")
    List<String> without = new ArrayList<>();

    @Option(
            names = "--serial",
            paramLabel = "END",
            description =
                    "Where the next serial port leads: stdio, null, file:FILE, socket:PATH, tcp:PORT,secret=TEXT or"
                            + " DRIVER[,KEY=VALUE...]. Default: one port, on stdio.")
    List<String> serialPorts = new ArrayList<>();

    @Option(
            names = "--display",
            paramLabel = "DISPLAY",
            description = "Show the screen: vnc:[HOST:]PORT[,KEY=VALUE...], web:[HOST:]PORT or none. Port 0 is any free"
                    + " one. Default: none, which still has a screen for vm:screenshot.")
    @Nullable
    String display;

    @Option(
            names = "--filter",
            paramLabel = "DRIVER",
            description = "Put a filter, as DRIVER[,chains=PATTERN][,KEY=VALUE...], into every chain that it fits, now"
                    + " and later. {chain} in a value stands for the chain's name.")
    List<String> filters = new ArrayList<>();

    @Option(
            names = "--restore",
            paramLabel = "FILE",
            description = "Continue a machine that vm:save wrote. Its hardware comes from the file.")
    @Nullable
    String restore;

    @Option(
            names = "--trust",
            description = "Let a machine that another user saved use the files and ports that it names.")
    boolean trust;

    @Option(
            names = "--temporary",
            description = "Leave all disk images as they are: the guest's writes end with the machine.")
    boolean temporary;

    @Option(names = "--no-reboot", description = "End the machine when the guest reboots.")
    boolean noReboot;

    @Option(names = "--no-time-sync", description = "Leave the guest's clock alone after it has stood still.")
    boolean noTimeSync;

    @Option(names = "--paused", description = "Wait for vm:resume before the first instruction.")
    boolean paused;

    /**
     * Reads options outside any command line.
     *
     * @throws BadInputException if the words are not options of a machine
     */
    public static MachineOptions parse(String... words) {
        MachineOptions options = new MachineOptions();
        try {
            CommandLines.configure(new CommandLine(options)).parseArgs(words);
        } catch (ParameterException e) {
            throw new BadInputException(String.valueOf(e.getMessage()), e);
        }
        return options;
    }

    /** The keys of the machine's root that say how its memory is managed. */
    Map<String, String> memoryPolicy() {
        Map<String, String> values = new TreeMap<>();
        Map.of("page-fusion", pageFusion, "no-overcommit", noOvercommit, "large-pages", largePages)
                .forEach((key, isOn) -> values.compute(key, (_, _) -> isOn ? "on" : null));
        if (priority != null) {
            values.put("priority", priority);
        }
        return values;
    }

    /** The names of those that were given and that describe hardware, or what it boots. */
    public List<String> hardwareOptions() {
        return spec.options().stream()
                .filter(option -> !option.typedValues().isEmpty())
                .map(OptionSpec::longestName)
                .filter(option -> !NOT_HARDWARE.contains(option))
                .toList();
    }

    /** A machine's root with the name that was given, if any, and with what was said about how the host runs it. */
    ConfigNode applyTo(ConfigNode root) {
        Map<String, String> values = new LinkedHashMap<>(root.values());
        values.putAll(memoryPolicy());
        if (noReboot) {
            values.put("no-reboot", "on");
        }
        if (engine != null) {
            ConfigNode chosen = ConfigNode.parse(engine);
            values.keySet().removeIf(key -> key.startsWith("engine."));
            values.put("engine", chosen.name());
            chosen.values().forEach((key, value) -> values.put("engine." + key, value));
        }
        ConfigNode changed = new ConfigNode(name == null ? root.name() : name, values, root.children());
        return noTimeSync ? AgentPort.withoutTimeSync(changed) : changed;
    }

    DisplayOption display() {
        return DisplayOption.parse(display == null ? "none" : display);
    }

    public boolean bootsDemoGuest() {
        return kernel == null && restore == null && firmwareToBoot().isEmpty();
    }

    /** The firmware that was named, unless that is {@code none}. */
    Optional<String> namedFirmware() {
        return Optional.ofNullable(firmware).filter(name -> !name.equals("none"));
    }

    /** The firmware of a machine that runs no command. Drives get the BIOS, unless something else is to boot. */
    Optional<String> firmwareToBoot() {
        boolean bootsDrive = !(disks.isEmpty() && cdroms.isEmpty()) && kernel == null && packages.isEmpty();
        return firmware == null && bootsDrive ? Optional.of("bios") : namedFirmware();
    }
}
