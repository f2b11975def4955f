package org.backplane.devices.floppy;

import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code floppy}. It is part of the board, since it enters its drives in the CMOS RAM. */
@Component
public final class FloppyType implements DeviceType {
    static final Key<DriveType> DRIVE_0 = driveKey(0);
    static final Key<DriveType> DRIVE_1 = driveKey(1);

    @Override
    public TypeInfo info() {
        return TypeInfo.of("floppy", "An 82077AA floppy disk controller with two drives")
                .withKeys(DRIVE_0, DRIVE_1)
                .withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new Controller(context);
    }

    private static Key<DriveType> driveKey(int lun) {
        return Key.of(
                        "drive" + lun,
                        "the drive at LUN " + lun + ", in place of one that suits its image",
                        "one of "
                                + Stream.of(DriveType.values())
                                        .map(DriveType::label)
                                        .collect(Collectors.joining(", ")),
                        DriveType::parse)
                .optional();
    }
}
