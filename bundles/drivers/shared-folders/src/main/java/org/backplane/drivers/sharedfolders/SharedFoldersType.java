package org.backplane.drivers.sharedfolders;

import java.util.Optional;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.hgcm.HgcmServiceType;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** The {@code shared-folders} driver type, of which every machine with a VMMDev card gets one. */
@Component(service = DriverType.class)
public final class SharedFoldersType implements HgcmServiceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("shared-folders", "Serves the folders below it to the guest's vboxsf driver")
                .withTraits(Trait.AUTO_ATTACH);
    }

    @Override
    public Optional<LunType<?, ?>> needs() {
        return Optional.of(Folders.LUN);
    }

    @Override
    public Driver construct(DriverContext context) {
        return new SharedFolders(context);
    }
}
