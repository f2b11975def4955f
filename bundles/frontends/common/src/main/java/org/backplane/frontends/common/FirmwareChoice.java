package org.backplane.frontends.common;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;
import org.backplane.api.config.Sizes;
import org.backplane.api.guest.Firmware;

/** What {@code --firmware} says, and the hardware that follows from it. */
final class FirmwareChoice {
    private static final Key<Path> VARIABLES =
            Key.path("variables", "the file that keeps the EFI variables").optional();
    private static final Key<Boolean> MENU = Key.flag("menu", "offer the boot menu");
    private static final Key<Path> VGA_BIOS =
            Key.path("vga-bios", "the graphics card's option ROM").optional();
    private static final long ROM_END = 1L << 32;

    /** With less, the firmware stops before it can say why. */
    private static final long BIOS_MEMORY = 4 << 20;

    private static final long EFI_MEMORY = 96 << 20;

    private final String name;
    private final Config settings;
    private final Path directory;

    /** Reads {@code bios|efi|FILE[,KEY=VALUE…]}, whose paths are relative to {@code directory}. */
    FirmwareChoice(String option, Path directory) {
        ConfigNode words = ConfigNode.parse(option);
        name = words.name();
        settings = Config.check("--firmware", List.of(VARIABLES, MENU, VGA_BIOS), words.values());
        this.directory = directory;
    }

    /** Debian's firmware, unless a file was named. */
    Optional<Firmware> packaged() {
        return Stream.of(Firmware.values())
                .filter(kind -> kind.name().toLowerCase(Locale.ROOT).equals(name))
                .findFirst();
    }

    Path namedFile() {
        return directory.resolve(name);
    }

    /** A machine that starts from the firmware in a file, and tries the drives in {@code boot} first. */
    ConfigNode addTo(ConfigNode machine, Path file, List<String> boot) {
        FirmwareImage image = FirmwareImage.code(file);
        checkMemory(machine, image.isEfi() ? EFI_MEMORY : BIOS_MEMORY);
        ConfigNode rom =
                ConfigNode.of("firmware").with("image", file.toString()).with("size", Sizes.format(image.codeSize()));
        ConfigNode fwCfg = withScreen(ConfigNode.of("fw-cfg").with("menu", settings.get(MENU) ? "on" : "off"), image);
        ConfigNode whole = machine.with("board", "pc-firmware")
                .with(rom, boot.isEmpty() ? fwCfg : fwCfg.with("boot", String.join("+", boot)));
        return flashFor(image).map(whole::with).orElse(whole);
    }

    /** OVMF has no driver for the card, but one for a frame buffer in RAM. A BIOS needs the card's ROM. */
    private ConfigNode withScreen(ConfigNode fwCfg, FirmwareImage image) {
        Optional<Path> named = settings.find(VGA_BIOS).map(directory::resolve);
        if (image.isEfi()) {
            if (named.isPresent()) {
                throw new BadInputException("--firmware: vga-bios= goes with a BIOS, which " + name + " is not");
            }
            return fwCfg.with("ramfb", "on");
        }
        return named.or(() -> Optional.of(image.file().resolveSibling(Firmware.VGA_BIOS))
                        .filter(Files::exists))
                .map(file -> fwCfg.with("vga-bios", file.toString()))
                .orElse(fwCfg);
    }

    /** The variable store lies right below the code. */
    private Optional<ConfigNode> flashFor(FirmwareImage image) {
        Optional<Path> variables = settings.find(VARIABLES).map(directory::resolve);
        if (variables.isPresent() && !image.isEfi()) {
            throw new BadInputException("--firmware: variables= goes with EFI firmware, which " + name + " is not");
        }
        Optional<FirmwareImage> kept =
                variables.filter(file -> file.toFile().length() > 0).map(FirmwareImage::store);
        Optional<FirmwareImage> store =
                image.storeSize() > 0 ? Optional.of(image) : storeBeside(image).or(() -> kept);
        if (store.isEmpty()) {
            if (variables.isPresent()) {
                throw new BadInputException("the firmware '" + image.file() + "' has no variable store to start from;"
                        + " make '" + variables.get() + "' a copy of the one that came with it");
            }
            return Optional.empty();
        }
        long size = store.get().storeSize();
        if (kept.isPresent() && kept.get().size() != size) {
            throw new BadInputException("the variables file '%s' has %s, but this firmware's store has %s"
                    .formatted(kept.get().file(), Sizes.format(kept.get().size()), Sizes.format(size)));
        }
        ConfigNode flash = ConfigNode.of("flash")
                .with("address", "0x" + Long.toHexString(ROM_END - image.codeSize() - size))
                .with("size", Sizes.format(size))
                .with("image", store.get().file().toString());
        return Optional.of(
                variables.map(file -> flash.with("file", file.toString())).orElse(flash));
    }

    /** Distributions ship OVMF_CODE.fd with an OVMF_VARS.fd. */
    private static Optional<FirmwareImage> storeBeside(FirmwareImage code) {
        Path sibling =
                code.file().resolveSibling(code.file().getFileName().toString().replace("CODE", "VARS"));
        return code.isEfi() && !sibling.equals(code.file()) && Files.exists(sibling)
                ? Optional.of(FirmwareImage.store(sibling))
                : Optional.empty();
    }

    private static void checkMemory(ConfigNode machine, long minimum) {
        String memory = machine.values().get("memory");
        if (memory != null && Sizes.parse(memory) < minimum) {
            throw new BadInputException(
                    "--memory " + memory + " is too little for this firmware, which needs " + Sizes.format(minimum));
        }
    }
}
