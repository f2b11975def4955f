package org.backplane.devices.e1000;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;

/** The registers that drivers set up and read back, for things that are not modelled. */
final class InertRegisters implements State {
    private enum Name {
        CTRL_EXT(0x0018, ~0, 0),
        FCAL(0x0028, ~0, 0),
        FCAH(0x002c, 0xffff, 0),
        FCT(0x0030, 0xffff, 0),
        FCTTV(0x0170, 0xffff, 0),
        TXCW(0x0178, 0xc000_ffff, 0),
        RXCW(0x0180, 0, 0),
        TIPG(0x0410, 0x3fff_ffff, 0),
        AIFS(0x0458, 0xffff, 0),
        LEDCTL(0x0e00, ~0, 0x0706_8302),
        PBA(0x1000, 0xffff, 0x0010_0030),
        FCRTL(0x2160, 0x8000_fff8, 0),
        FCRTH(0x2168, 0x8000_fff8, 0),
        RDTR(0x2820, 0xffff, 0),
        RXDCTL(0x2828, ~0, 0x0001_0000),
        RADV(0x282c, 0xffff, 0),
        TXDMAC(0x3000, 1, 0),
        TIDV(0x3820, 0xffff, 0),
        TADV(0x382c, 0xffff, 0),
        TSPMT(0x3830, ~0, 0x0100_0400),
        WUC(0x5800, 0xf, 0),
        WUFC(0x5808, ~0, 0),
        WUS(0x5810, 0, 0),
        MANC(0x5820, ~0, 0),
        IPAV(0x5838, ~0, 0);

        private final int offset;
        private final int writable;
        private final int atReset;

        Name(int offset, int writable, int atReset) {
            this.offset = offset;
            this.writable = writable;
            this.atReset = atReset;
        }
    }

    record Written(int offset, int value) {}

    private final List<Written> written = new ArrayList<>();

    void declare(Registers registers) {
        for (Name name : Name.values()) {
            registers.readWrite(name.offset, name.name(), () -> read(name), value -> write(name, (int) value));
        }
    }

    void reset() {
        written.clear();
    }

    private int read(Name name) {
        return written.stream()
                .filter(register -> register.offset() == name.offset)
                .mapToInt(Written::value)
                .findFirst()
                .orElse(name.atReset);
    }

    private void write(Name name, int value) {
        written.removeIf(register -> register.offset() == name.offset);
        written.add(new Written(name.offset, (value & name.writable) | (name.atReset & ~name.writable)));
    }
}
