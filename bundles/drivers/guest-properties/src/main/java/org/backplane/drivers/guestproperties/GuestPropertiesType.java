package org.backplane.drivers.guestproperties;

import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.guest.GuestProperties;
import org.backplane.api.hgcm.HgcmServiceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** The {@code guest-properties} service type. */
@Component(service = DriverType.class)
public final class GuestPropertiesType implements HgcmServiceType {
    static final Key<String> PROPERTIES = Key.of(
                    "properties", "Those that the machine starts with", InitialProperties.SYNTAX, text -> text)
            .optional();

    @Override
    public TypeInfo info() {
        return TypeInfo.of(GuestProperties.CHAIN, "Names and values that the guest and the host share")
                .withKeys(PROPERTIES)
                .withTraits(Trait.AUTO_ATTACH);
    }

    @Override
    public Driver construct(DriverContext context) {
        return new PropertyDriver(context);
    }
}
