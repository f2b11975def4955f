package org.backplane.devices.floppy;

import java.util.Optional;
import java.util.function.IntConsumer;
import org.backplane.api.block.Medium;
import org.backplane.api.config.Key;
import org.backplane.api.config.Sizes;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.state.State;
import org.backplane.block.Disk;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A drive and the diskette in it. */
final class Drive {
    private static final Logger LOG = LoggerFactory.getLogger(Drive.class);

    static final class Mechanism implements State {
        DriveType type = DriveType.NONE;

        /** The disk change line. It stays on until the head steps while a diskette is in. */
        boolean changed = true;

        @Override
        public void validate() {
            if (type == null) {
                throw new IllegalArgumentException("the drive has no type");
            }
        }
    }

    private final Mechanism state;
    private final String name;
    private final Optional<DriveType> configuredType;
    private final Disk disk;

    Drive(DeviceContext context, int lun, Key<DriveType> type, Mechanism state, IntConsumer onChange) {
        this.state = state;
        name = context.machineName() + ": " + context.name() + "/" + lun;
        configuredType = context.config().find(type);
        disk = new Disk(context, lun, () -> {
            state.changed = true;
            warnIfTooLarge();
            onChange.accept(lun);
        });
        context.info("drive " + lun, () -> state.type.label());
    }

    /** A BIOS takes the drive's geometry for the diskette's, so the drive is chosen to suit it. */
    void chooseType() {
        DriveType usual = DriveType.HIGH_DENSITY_3_INCH;
        state.type = configuredType.orElseGet(
                () -> formatIn(usual).map(format -> format.drive).orElse(usual));
        warnIfTooLarge();
    }

    DriveType type() {
        return state.type;
    }

    boolean exists() {
        return state.type != DriveType.NONE;
    }

    Disk disk() {
        return disk;
    }

    /** Empty if there is nothing that could be read. */
    Optional<Format> format() {
        return exists() ? formatIn(state.type) : Optional.empty();
    }

    /** An image may end before its diskette does. */
    boolean holds(long offset) {
        Medium medium = disk.medium();
        return medium != null && medium.contains(offset, Medium.SECTOR_SIZE);
    }

    boolean isWriteProtected() {
        Medium medium = disk.medium();
        return medium != null && medium.readOnly();
    }

    boolean isChanged() {
        return exists() && state.changed;
    }

    void step() {
        state.changed = disk.medium() == null;
    }

    private Optional<Format> formatIn(DriveType type) {
        return Optional.ofNullable(disk.medium()).flatMap(medium -> Format.of(medium.size(), type));
    }

    private void warnIfTooLarge() {
        Medium medium = disk.medium();
        if (medium != null && formatIn(state.type).isEmpty()) {
            LOG.warn(
                    "{}: no diskette holds more than 2880K, so the guest cannot read this image of {}",
                    name,
                    Sizes.format(medium.size()));
        }
    }
}
