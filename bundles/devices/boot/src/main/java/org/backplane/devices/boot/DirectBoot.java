package org.backplane.devices.boot;

import java.nio.file.Path;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.state.State;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stands in for firmware and a boot loader: each reset puts the kernel and its initrd in RAM, and points the CPU at it.
 * A machine that comes from stored state has its kernel in RAM already, so it does without the files until it reboots.
 */
final class DirectBoot implements Device {
    private static final Logger LOG = LoggerFactory.getLogger(DirectBoot.class);
    private static final int BAD_INPUT_STATUS = 2;

    private final Runnable boot;

    DirectBoot(DeviceContext context, UnpackedKernels unpacked) {
        Optional<Path> kernel = context.config().find(DirectBootType.KERNEL);
        if (context.arrival().isEmpty()) {
            Path path = kernel.orElseThrow(() ->
                    new BadInputException("needs the key 'kernel' (" + DirectBootType.KERNEL.description() + ")"));
            boot = new BootFiles(context, path, unpacked)::load;
        } else {
            boot = kernel.map(path -> openIfThere(context, path, unpacked))
                    .orElseGet(() -> giveUp(context, "it was restored without its kernel's file; see --trust"));
        }
    }

    @Override
    public State state() {
        return State.NONE;
    }

    @Override
    public void reset() {
        boot.run();
    }

    private static Runnable openIfThere(DeviceContext context, Path kernel, UnpackedKernels unpacked) {
        try {
            return new BootFiles(context, kernel, unpacked)::load;
        } catch (BadInputException e) {
            return giveUp(context, String.valueOf(e.getMessage()));
        }
    }

    private static Runnable giveUp(DeviceContext context, String why) {
        context.info("cannot reboot", () -> why);
        return () -> {
            LOG.error("{} cannot reboot: {}", context.machineName(), why);
            context.board().requestExit(BAD_INPUT_STATUS);
        };
    }
}
