package org.backplane.examples.greeter;

import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.hgcm.HgcmServiceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** The {@code greeter} service type. Every machine gets an instance as soon as this bundle is deployed. */
@Component(service = DriverType.class)
public final class GreeterType implements HgcmServiceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("greeter", "An HGCM service that says hello").withTraits(Trait.AUTO_ATTACH);
    }

    @Override
    public Driver construct(DriverContext context) {
        return new Greeter(context);
    }
}
