package org.backplane.devices.pc.firmware;

import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.memory.Rom;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;

/**
 * The ROM that ends at 4 GiB. Its last 128 KiB also show below 1 MiB, as a copy in RAM that each reset renews: to the
 * firmware that is shadow RAM which is always writable. Once the ROM is programmed, the machine needs the file no more.
 */
final class FirmwareRom implements Device {
    private static final long END = 1L << 32;
    private static final long ALIAS_END = 1 << 20;
    private static final int ALIAS_SIZE = 128 << 10;

    static final class Chip implements State {
        final DebugPort.Line debugLine = new DebugPort.Line();

        @SurvivesReset
        boolean programmed;
    }

    private final Chip state = new Chip();
    private final Optional<Path> image;
    private final GuestMemory memory;
    private final Rom rom;
    private final int size;

    FirmwareRom(DeviceContext context) {
        long wanted = context.config().get(FirmwareRomType.SIZE);
        rom = context.rom(END - wanted, wanted);
        size = (int) wanted;
        image = context.config().find(FirmwareRomType.IMAGE);
        memory = context.memory();
        context.ports(DebugPort.PORT, 1, new DebugPort(context.machineName(), state.debugLine));
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void reset() {
        if (!state.programmed) {
            Path file = image.orElseThrow(() -> new BadInputException("needs the key 'image'"));
            rom.program(0, MemorySegment.ofArray(Images.last(file, size)));
            state.programmed = true;
        }
        byte[] alias = new byte[Math.min(size, ALIAS_SIZE)];
        memory.read(END - alias.length, alias, 0, alias.length);
        memory.write(ALIAS_END - alias.length, alias, 0, alias.length);
    }
}
