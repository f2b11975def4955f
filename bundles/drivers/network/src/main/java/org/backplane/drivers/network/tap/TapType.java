package org.backplane.drivers.network.tap;

import java.nio.file.Path;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.regex.Pattern;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code tap}. */
@Component
public final class TapType implements DriverType {
    /** Linux's rule, without the {@code %d} that would have it choose a name. */
    private static final Pattern INTERFACE_NAME = Pattern.compile("(?!\\.\\.?$)[\\p{Graph}&&[^/:%]]{1,15}");

    static final Key<String> NAME = Key.of(
            "name",
            "a TAP interface of the host, which is made if it is missing and the process may",
            "an interface's name: up to 15 ASCII characters, with no space and none of / : %",
            text -> {
                if (!INTERFACE_NAME.matcher(text).matches()) {
                    throw new IllegalArgumentException();
                }
                return text;
            });

    private final Path cloneDevice;
    private ConcurrentMap<String, Object> estate = new ConcurrentHashMap<>();

    public TapType() {
        this(Path.of("/dev/net/tun"));
    }

    TapType(Path cloneDevice) {
        this.cloneDevice = cloneDevice;
    }

    @Override
    public TypeInfo info() {
        return TypeInfo.of("tap", "An Ethernet interface of a Linux host").withKeys(NAME);
    }

    @Override
    public LunType<?, ?> offers() {
        return NetworkConnector.LUN;
    }

    @Override
    public void inherit(ConcurrentMap<String, Object> estate) {
        this.estate = estate;
    }

    @Override
    public Driver construct(DriverContext context) {
        if (!System.getProperty("os.name").equals("Linux")) {
            throw new BadInputException("only Linux hosts have it; use nat, or stream");
        }
        return new TapDriver(context, new TapInterface(context, cloneDevice, estate));
    }
}
