package org.backplane.frontends.shell;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.block.Medium;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Sizes;
import org.backplane.api.machine.ChainReport;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.machine.InstanceReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.TypeReport.Kind;
import org.backplane.frontends.common.Drive;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The scope {@code disk}: what {@code pdm} can do to disk chains, in the words of {@code --disk}. */
final class DiskCommands {
    private static final String CHAIN = "A drive, such as disk0, cdrom0 or ahci0/2.";

    private record DriveView(
            String chain,
            @Nullable String alias,
            @Nullable Long size,
            boolean readOnly,
            @Nullable String file,
            List<String> drivers) {}

    /** A LUN of a controller. */
    private record Bay(DeviceReport controller, ChainReport chain) {
        String path() {
            return controller.name() + "/" + chain.lun();
        }

        String name() {
            return chain.alias().orElse(path());
        }

        boolean isNamed(String name) {
            return name().equals(name) || path().equals(name);
        }

        boolean isCdrom() {
            return List.of(controller.settings().getOrDefault("cdroms", "").split("\\+", -1))
                    .contains(Integer.toString(chain.lun()));
        }

        boolean isOn(Drive.Bus bus) {
            return controller.type().equals(bus.controller());
        }

        Optional<InstanceReport> image() {
            return chain.drivers().stream()
                    .filter(driver -> driver.type().equals(Drive.IMAGE_DRIVER))
                    .findFirst();
        }
    }

    private final Invocation call;

    DiskCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "List a machine's drives, and what is in them.")
    void list(@Parameters(paramLabel = "VM", description = VmCommands.VM) String vm, @Mixin Format format) {
        Machine machine = call.machine(vm);
        List<DriveView> drives = bays(machine)
                .filter(bay -> bay.chain().alias().isPresent()
                        || !bay.chain().drivers().isEmpty())
                .map(bay -> view(machine, bay))
                .toList();
        format.printTable(
                call.out(),
                drives,
                List.of("DRIVE", "CHAIN", "SIZE", "ACCESS", "DRIVERS", "FILE"),
                drive -> List.of(
                        Objects.requireNonNullElse(drive.alias(), "-"),
                        drive.chain(),
                        drive.size() == null ? "empty" : Sizes.format(drive.size()),
                        drive.readOnly() ? "read" : "read-write",
                        String.join(",", drive.drivers()),
                        Objects.requireNonNullElse(drive.file(), "")));
    }

    @Command(description = "Plug in a disk, and print the name of its chain.")
    void attach(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "FILE", description = "An image, with the keys of --disk.") String option) {
        Machine machine = call.machine(vm);
        Drive drive = Drive.parse(option, false);
        if (drive.bus() == Drive.Bus.IDE || drive.bus() == Drive.Bus.FLOPPY) {
            throw new BadInputException("that bus takes no drive under a running guest; use bus=virtio, nvme or ahci");
        }
        Optional<Bay> freePort = bays(machine)
                .filter(bay -> drive.bus() == Drive.Bus.AHCI && bay.isOn(Drive.Bus.AHCI) && !bay.isCdrom())
                .filter(bay -> bay.chain().drivers().isEmpty())
                .findFirst();
        if (freePort.isPresent()) {
            machine.replace(freePort.get().path(), resolve(Objects.requireNonNull(drive.image())));
            call.out().println(freePort.get().name());
        } else {
            String alias = freeAlias(machine);
            machine.attach(
                    call.catalog().resolve(Kind.DEVICE, drive.controller()).with(drive.lun(0, alias, this::resolve)));
            call.out().println(alias);
        }
    }

    @Command(description = "Unplug a disk. The guest is asked first if it is a card of its own.")
    void detach(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "CHAIN", description = CHAIN) String chain) {
        Machine machine = call.machine(vm);
        Bay bay = find(machine, chain);
        if (bay.isCdrom() || bay.isOn(Drive.Bus.IDE) || bay.isOn(Drive.Bus.FLOPPY)) {
            throw new BadInputException(
                    chain + " cannot be unplugged under a running guest; disk:eject takes a medium out");
        }
        if (bay.controller().chains().size() == 1) {
            machine.detach(bay.controller().name());
        } else {
            bay.chain().drivers().forEach(driver -> machine.remove(chain, driver.name()));
        }
    }

    @Command(description = "Put another medium in a drive.")
    void change(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "CHAIN", description = CHAIN) String chain,
            @Parameters(paramLabel = "FILE", description = "An image, as FILE[,format=FORMAT][,readonly].")
                    String option) {
        Machine machine = call.machine(vm);
        machine.replace(
                chain, resolve(Drive.imageOf(option, find(machine, chain).isCdrom())));
    }

    @Command(description = "Take the medium out of a drive, even if the guest has locked it in.")
    void eject(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "CHAIN", description = CHAIN) String chain) {
        Machine machine = call.machine(vm);
        InstanceReport image =
                find(machine, chain).image().orElseThrow(() -> new BadInputException(chain + " holds no image"));
        machine.remove(chain, image.name());
    }

    private ConfigNode resolve(ConfigNode image) {
        return call.catalog().resolve(Kind.DRIVER, image);
    }

    private static DriveView view(Machine machine, Bay bay) {
        Optional<Medium> medium =
                machine.lookUp(bay.path(), BlockConnector.class).map(BlockConnector::medium);
        return new DriveView(
                bay.path(),
                bay.chain().alias().orElse(null),
                medium.map(Medium::size).orElse(null),
                medium.map(Medium::readOnly).orElse(bay.isCdrom()),
                bay.image().map(image -> image.settings().get("file")).orElse(null),
                bay.chain().drivers().stream().map(InstanceReport::name).toList());
    }

    private static String freeAlias(Machine machine) {
        List<String> taken = bays(machine).map(Bay::name).toList();
        int number = 0;
        while (taken.contains("disk" + number)) {
            number++;
        }
        return "disk" + number;
    }

    private static Bay find(Machine machine, String name) {
        return bays(machine)
                .filter(bay -> bay.isNamed(name))
                .findFirst()
                .orElseThrow(() -> BadInputException.unknown(
                        "drive", name, bays(machine).map(Bay::name).toList()));
    }

    private static Stream<Bay> bays(Machine machine) {
        return machine.devices().stream()
                .flatMap(device -> device.chains().stream().map(chain -> new Bay(device, chain)))
                .filter(bay -> bay.chain().kind().equals(BlockConnector.LUN.name()));
    }
}
