package org.backplane.devices.ata.ide;

import java.util.List;
import java.util.stream.IntStream;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.PciFunction;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;
import org.backplane.devices.ata.drive.CdRoms;
import org.backplane.devices.ata.drive.Drive;

/**
 * The IDE function of the Intel 82371SB and 82371AB: two channels at the ports and interrupts of a PC/AT, with bus
 * mastering. Its timing registers are kept and change nothing, and the channels answer even if those say otherwise.
 */
final class PiixIde implements Device {
    private static final int INTEL = 0x8086;

    /** IDE, with bus mastering, and both channels fixed in compatibility mode. */
    private static final int CLASS_CODE = 0x010180;

    private static final int BMIBA = 4;
    private static final int IDETIM = 0x40;
    private static final int TIMING_BYTES = 12;
    private static final byte IDE_DECODE_ENABLE = (byte) 0x80;

    static final class Controller implements State {
        final ChannelState primary;
        final ChannelState secondary;

        /** From IDETIM to UDMATIM. The channels start out enabled, for a kernel that boots without firmware. */
        final byte[] timing = new byte[TIMING_BYTES];

        Controller(ChannelState primary, ChannelState secondary) {
            this.primary = primary;
            this.secondary = secondary;
            timing[1] = IDE_DECODE_ENABLE;
            timing[3] = IDE_DECODE_ENABLE;
        }
    }

    private final List<Channel> channels;
    private final Controller state;

    PiixIde(DeviceContext context) {
        CdRoms cdRoms = CdRoms.of(context.config(), 4);
        PciFunction pci = context.pci(INTEL, context.config().get(PiixIdeType.MODEL).deviceId)
                .classCode(CLASS_CODE);
        Channel primary = new Channel(context, 0, cdRoms, pci.dma(), context.isaInterrupt(14));
        Channel secondary = new Channel(context, 2, cdRoms, pci.dma(), context.isaInterrupt(15));
        channels = List.of(primary, secondary);
        state = new Controller(primary.state(), secondary.state());

        ChannelPorts.map(context, primary, 0x1f0, 0x3f6);
        ChannelPorts.map(context, secondary, 0x170, 0x376);

        Registers busMaster = Registers.of(8);
        primary.declareBusMaster(busMaster, 0);
        secondary.declareBusMaster(busMaster, 8);
        pci.ioBar(BMIBA, 16, busMaster).configRegisters(IDETIM, TIMING_BYTES, timingRegisters());
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void reset() {
        channels.forEach(Channel::resetDrives);
    }

    @Override
    public void suspend() {
        channels.forEach(channel -> channel.drives().forEach(Drive::suspend));
    }

    @Override
    public void resume() {
        channels.forEach(channel -> channel.drives().forEach(Drive::resume));
    }

    @Override
    public void restored() {
        channels.forEach(Channel::restored);
    }

    private Registers timingRegisters() {
        Registers registers = Registers.of(8);
        IntStream.range(0, TIMING_BYTES)
                .forEach(at -> registers.readWrite(
                        at, "timing", () -> state.timing[at], value -> state.timing[at] = (byte) value));
        return registers;
    }
}
