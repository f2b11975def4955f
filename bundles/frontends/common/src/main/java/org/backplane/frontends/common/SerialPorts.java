package org.backplane.frontends.common;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;

/** Turns the values of {@code --serial} into UARTs at the PC's usual places. */
final class SerialPorts {
    private record Place(String port, String irq) {}

    private static final List<Place> COM =
            List.of(new Place("0x3f8", "4"), new Place("0x2f8", "3"), new Place("0x3e8", "4"), new Place("0x2e8", "3"));

    private SerialPorts() {}

    /** The devices, in order. Each driver passes through {@code resolver}. */
    static List<ConfigNode> devices(List<String> options, UnaryOperator<ConfigNode> resolver) {
        if (options.size() > COM.size()) {
            throw new BadInputException("--serial: a PC has " + COM.size() + " serial ports, not " + options.size());
        }
        List<ConfigNode> devices = new ArrayList<>();
        for (String option : options.isEmpty() ? List.of("stdio") : options) {
            Place place = COM.get(devices.size());
            ConfigNode lun = ConfigNode.of("0").with("alias", "serial" + devices.size());
            devices.add(ConfigNode.of("uart")
                    .with("port", place.port())
                    .with("irq", place.irq())
                    .with(driver(option).map(resolver).map(lun::with).orElse(lun)));
        }
        return devices;
    }

    private static Optional<ConfigNode> driver(String option) {
        if (option.equals("null")) {
            return Optional.empty();
        }
        int colon = option.indexOf(':');
        String rest = option.substring(colon + 1);
        return Optional.of(
                switch (option.substring(0, colon + 1)) {
                    case "file:" -> ConfigNode.of("file").with("file", rest);
                    case "socket:" -> ConfigNode.of("socket").with("path", rest);
                    case "tcp:" -> ConfigNode.parse("socket,port=" + rest);
                    default -> ConfigNode.parse(option);
                });
    }
}
