package org.backplane.api.pdm;

import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** What the devices and drivers of one machine {@linkplain InstanceContext#offer offer}, wherever they are in it. */
@ProviderType
public interface Offers {
    /**
     * All that offer an interface at this moment, the device that came last first. Each call to one of them enters its
     * critical section, so make it from outside all sections. Once it has failed or gone it returns zero, false or null.
     */
    <T> List<T> of(Class<T> type);
}
