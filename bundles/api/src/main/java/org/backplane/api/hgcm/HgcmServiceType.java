package org.backplane.api.hgcm;

import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.Trait;
import org.osgi.annotation.versioning.ConsumerType;

/** The type of an {@link HgcmService}. With {@link Trait#AUTO_ATTACH}, every machine that has the card gets one. */
@ConsumerType
public interface HgcmServiceType extends DriverType {
    @Override
    default LunType<?, ?> offers() {
        return HgcmConnector.LUN;
    }
}
