package org.backplane.drivers.networkfilters;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.network.NetworkFilterType;
import org.osgi.service.component.annotations.Component;

/** The filter {@code shaper}, and the bandwidth groups that its instances share. */
@Component(service = DriverType.class)
public final class ShaperType implements NetworkFilterType {
    private static final Pattern BITS_A_SECOND =
            Pattern.compile("(\\d{1,12}(?:\\.\\d{1,12})?) ?([kmg]?)(?:bit|bit/s|bps)");
    private static final double SLOWEST = 1e3;
    private static final double FASTEST = 1e11;

    static final Key<Double> RATE = Key.of(
            "rate",
            "bits a second in each direction, Ethernet headers included",
            "from 1kbit to 100Gbit with its unit, such as 512kbit or 8Mbit",
            ShaperType::parseRate);
    static final Key<String> GROUP = Key.of(
                    "group", "a bandwidth group, which its members in all machines share", "a name", name -> {
                        if (name.isEmpty()) {
                            throw new IllegalArgumentException();
                        }
                        return name;
                    })
            .optional();

    private final BandwidthGroups groups = new BandwidthGroups();

    @Override
    public TypeInfo info() {
        return TypeInfo.of("shaper", "Limits the bits a second of a link, or of a group of links")
                .withKeys(RATE, GROUP);
    }

    @Override
    public Driver construct(DriverContext context) {
        return new Shaper(context, groups);
    }

    /** {@code MBps} would be bytes, so it is not taken for {@code Mbps}. */
    private static double parseRate(String text) {
        Matcher parts = BITS_A_SECOND.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (!parts.matches() || text.contains("Bps")) {
            throw new IllegalArgumentException();
        }
        double rate = Double.parseDouble(parts.group(1))
                * switch (parts.group(2)) {
                    case "k" -> 1e3;
                    case "m" -> 1e6;
                    case "g" -> 1e9;
                    default -> 1;
                };
        if (rate < SLOWEST || rate > FASTEST) {
            throw new IllegalArgumentException();
        }
        return rate;
    }
}
