package org.backplane.devices.boot;

import java.nio.file.Path;
import org.backplane.api.config.Key;
import org.backplane.api.config.UserCache;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** The {@code direct-boot} device type. */
@Component
public final class DirectBootType implements DeviceType {
    static final Key<Path> KERNEL = Key.path("kernel", "a bzImage, a PVH ELF or a Multiboot image; needed to boot")
            .optional();
    static final Key<Path> INITRD =
            Key.path("initrd", "an initial RAM disk, or a Multiboot module").optional();
    static final Key<String> APPEND =
            Key.text("append", "the kernel's command line").orElse("");
    static final Key<Boolean> UNPACK = Key.flag("unpack", "unpack a bzImage on the host: faster, but without KASLR")
            .orElse("on");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("direct-boot", "Starts a kernel without firmware")
                .withKeys(KERNEL, INITRD, APPEND, UNPACK)
                .withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new DirectBoot(context, new UnpackedKernels(UserCache.folder("kernels")));
    }
}
