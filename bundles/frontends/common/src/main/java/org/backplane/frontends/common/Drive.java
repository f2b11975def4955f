package org.backplane.frontends.common;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;
import org.jspecify.annotations.Nullable;

/**
 * What one {@code --disk} or {@code --cdrom} says.
 *
 * @param image the back end of its chain, or null for an empty drive
 * @param serial what the guest reads as the serial number, on a bus where the drive is a card of its own
 */
public record Drive(
        Bus bus,
        boolean isCdrom,
        @Nullable ConfigNode image,
        @Nullable String serial) {
    /** A kind of controller. */
    public enum Bus {
        VIRTIO("virtio-blk", 1),
        AHCI("ahci", 30),
        IDE("piix-ide", 4),
        NVME("nvme", 1),
        FLOPPY("floppy", 2),
        USB("usb-storage", 1);

        private final String controller;
        private final int luns;

        Bus(String controller, int luns) {
            this.controller = controller;
            this.luns = luns;
        }

        /** The device type. */
        public String controller() {
            return controller;
        }

        /** How many drives share a controller. */
        public int luns() {
            return luns;
        }
    }

    public static final String IMAGE_DRIVER = "disk-image";
    private static final String EMPTY = "empty";
    private static final Key<Bus> BUS = Key.choice("bus", "the controller", Bus.class);

    /** Reads {@code FILE[,KEY=VALUE…]}. Keys that are not the drive's are the image driver's. */
    public static Drive parse(String option, boolean isCdrom) {
        Map<String, String> settings =
                new LinkedHashMap<>(imageOf(option, isCdrom).values());
        String named = settings.remove(BUS.name());
        Bus bus = named != null ? BUS.parse(named) : isCdrom ? Bus.IDE : Bus.VIRTIO;
        String serial = settings.remove("serial");
        if (serial != null && bus.luns > 1) {
            throw new BadInputException("serial= goes with bus=virtio or bus=nvme");
        }
        if (isCdrom && bus != Bus.IDE && bus != Bus.AHCI) {
            throw new BadInputException("a CD-ROM drive goes on bus=ide or bus=ahci, not " + named);
        }
        boolean empty = (isCdrom || bus == Bus.FLOPPY) && EMPTY.equals(settings.get("file"));
        return new Drive(bus, isCdrom, empty ? null : new ConfigNode(IMAGE_DRIVER, settings, List.of()), serial);
    }

    /** The back end for {@code FILE[,KEY=VALUE…]}. */
    public static ConfigNode imageOf(String option, boolean isCdrom) {
        ConfigNode image = ConfigNode.parse(IMAGE_DRIVER + ",file=" + option);
        return isCdrom ? image.with("readonly", "on") : image;
    }

    /** What its chain's name starts with. */
    public String stem() {
        return isCdrom ? "cdrom" : "disk";
    }

    /** A controller with no drive yet. */
    public ConfigNode controller() {
        ConfigNode controller = ConfigNode.of(bus.controller);
        return serial == null ? controller : controller.with("serial", serial);
    }

    /** Its chain, whose back end passes through {@code resolver}. */
    public ConfigNode lun(int number, String alias, UnaryOperator<ConfigNode> resolver) {
        ConfigNode lun = ConfigNode.of(Integer.toString(number)).with("alias", alias);
        return image == null ? lun : lun.with(resolver.apply(image));
    }
}
