package org.backplane.devices.pc.i440fx;

import org.backplane.api.board.PciBus;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.IoHandler;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;
import org.backplane.devices.pc.Wiring;

/**
 * The 82441FX PCI and memory controller, with configuration mechanism 1 of the PCI Local Bus Specification. Its DRAM,
 * PAM and SMRAM registers are not modelled: the first megabyte is always RAM.
 */
final class HostBridge implements Device {
    private static final int CONFADD = 0xcf8;
    private static final int CONFDATA = 0xcfc;
    private static final int ENABLE = 1 << 31;
    private static final int BUS_NUMBER = 0x00ff_0000;
    private static final int WRITABLE = ENABLE | 0x00ff_fffc;

    static final class Latch implements State {
        int configAddress;
    }

    private final Latch state = new Latch();
    private final PciBus bus;

    HostBridge(DeviceContext context) {
        bus = context.board().pciBus();
        context.pci(Wiring.INTEL, 0x1237).classCode(0x060000).revision(2);
        // Only a whole doubleword reaches CONFADD, which leaves the ports after it to the ISA bridge.
        context.ports(
                CONFADD,
                1,
                Registers.of(32)
                        .readWrite(
                                0,
                                "CONFADD",
                                () -> state.configAddress,
                                value -> state.configAddress = (int) value & WRITABLE));
        context.ports(CONFDATA, 4, new DataPort());
    }

    @Override
    public State state() {
        return state;
    }

    private final class DataPort implements IoHandler {
        @Override
        public long read(long offset, int size) {
            return reachesBus(offset, size)
                    ? bus.readConfig(function(), register(offset), size) & ones(size)
                    : ones(size);
        }

        @Override
        public void write(long offset, int size, long value) {
            if (reachesBus(offset, size)) {
                bus.writeConfig(function(), register(offset), size, (int) value);
            }
        }

        private boolean reachesBus(long offset, int size) {
            return (state.configAddress & (ENABLE | BUS_NUMBER)) == ENABLE && offset + size <= Integer.BYTES;
        }

        private int function() {
            return state.configAddress >> 8 & 0xff;
        }

        private int register(long offset) {
            return (state.configAddress & 0xfc) + (int) offset;
        }
    }

    private static long ones(int size) {
        return -1L >>> (Long.SIZE - Byte.SIZE * size);
    }
}
