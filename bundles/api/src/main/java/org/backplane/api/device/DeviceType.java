package org.backplane.api.device;

import org.backplane.api.config.BadInputException;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A kind of device, published as an OSGi service:
 *
 * {@snippet :
 * @Component
 * public final class DoorbellType implements DeviceType {
 *     public TypeInfo info() { return TypeInfo.of("doorbell", "Rings when written to"); }
 *     public Device construct(DeviceContext context) { return new Doorbell(context); }
 * }
 * }
 */
@ConsumerType
public interface DeviceType {
    TypeInfo info();

    /**
     * Makes an instance. The guest sees none of its resources until this has returned.
     *
     * @throws BadInputException if the configuration cannot work
     */
    Device construct(DeviceContext context);
}
