package org.backplane.devices.floppy;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import org.backplane.api.board.Cmos;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.state.State;
import org.backplane.block.Disk;

/** The four units that the controller can address, of which two can have a drive, and where it has put their heads. */
final class Drives {
    static final int UNITS = 4;

    private static final int CMOS_DRIVE_TYPES = 0x10;
    private static final int CMOS_EQUIPMENT = 0x14;
    private static final int EQUIPMENT_DRIVES = 0xc1;
    private static final int EQUIPMENT_ONE_DRIVE = 0x01;
    private static final int EQUIPMENT_TWO_DRIVES = 0x41;

    static final class Units implements State {
        final Drive.Mechanism first = new Drive.Mechanism();
        final Drive.Mechanism second = new Drive.Mechanism();
        final byte[] presentCylinders = new byte[UNITS];
    }

    private final Units state;
    private final List<Drive> drives;
    private final Cmos cmos;

    Drives(DeviceContext context, Units state, IntConsumer onChange) {
        this.state = state;
        drives = List.of(
                new Drive(context, 0, FloppyType.DRIVE_0, state.first, onChange),
                new Drive(context, 1, FloppyType.DRIVE_1, state.second, onChange));
        cmos = context.board().connect(Cmos.class);
    }

    /** Chooses the drives, and enters them where firmware and kernels look for them. */
    void setUp() {
        drives.forEach(Drive::chooseType);
        cmos.write(
                CMOS_DRIVE_TYPES,
                drives.getFirst().type().cmosCode() << 4
                        | drives.getLast().type().cmosCode());
        int equipment = at(1).isPresent() ? EQUIPMENT_TWO_DRIVES : at(0).isPresent() ? EQUIPMENT_ONE_DRIVE : 0;
        cmos.write(CMOS_EQUIPMENT, (cmos.read(CMOS_EQUIPMENT) & ~EQUIPMENT_DRIVES) | equipment);
    }

    void forEachDisk(Consumer<Disk> action) {
        drives.forEach(drive -> action.accept(drive.disk()));
    }

    Optional<Drive> at(int unit) {
        return unit < drives.size() ? Optional.of(drives.get(unit)).filter(Drive::exists) : Optional.empty();
    }

    int cylinder(int unit) {
        return Byte.toUnsignedInt(state.presentCylinders[unit]);
    }

    void seek(int unit, int cylinder) {
        if (cylinder != cylinder(unit)) {
            state.presentCylinders[unit] = (byte) cylinder;
            at(unit).ifPresent(Drive::step);
        }
    }
}
