package org.backplane.tally;

import java.util.Objects;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;

/** The {@code tally} device type, with the flaw that the header {@code Tally-Flaw} names. */
@Component
public final class TallyType implements DeviceType {
    enum Flaw {
        NONE,
        CANNOT_ACTIVATE,
        CANNOT_CONSTRUCT,
        CANNOT_LOAD_STATE,
        TRIPS
    }

    private final int version;
    private final Flaw flaw;

    @Activate
    public TallyType(BundleContext context) {
        version = context.getBundle().getVersion().getMajor();
        flaw = Flaw.valueOf(
                Objects.requireNonNullElse(context.getBundle().getHeaders().get("Tally-Flaw"), "NONE"));
        if (flaw == Flaw.CANNOT_ACTIVATE) {
            throw new IllegalStateException("this version cannot activate");
        }
    }

    @Override
    public TypeInfo info() {
        return TypeInfo.of("tally", "Counts its reads").withTraits(Trait.AUTO_ATTACH);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new Tally(context, version, flaw);
    }
}
