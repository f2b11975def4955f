package org.backplane.hgsmi;

import java.lang.ref.WeakReference;
import java.util.Objects;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceRam;
import org.backplane.api.device.DeviceType;
import org.backplane.api.device.PciFunction;
import org.backplane.api.device.Registers;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;

/** The smallest card with HGSMI: channel 0x20 adds one to a number, and channel 0x21 takes the host's heap. */
final class Incrementer implements Device {
    static final int INCREMENT = 0x20;
    static final int SET_HEAP = 0x21;

    static final class Type implements DeviceType {
        private WeakReference<Incrementer> latest = new WeakReference<>(null);

        @Override
        public TypeInfo info() {
            return TypeInfo.of("incrementer", "adds one");
        }

        @Override
        public Device construct(DeviceContext context) {
            Incrementer device = new Incrementer(context);
            latest = new WeakReference<>(device);
            return device;
        }

        Hgsmi hgsmi() {
            return Objects.requireNonNull(latest.get()).hgsmi;
        }

        DeviceRam ram() {
            return Objects.requireNonNull(latest.get()).ram;
        }
    }

    static final class Card implements State {
        final HgsmiState hgsmi = new HgsmiState();
    }

    private final Card card = new Card();
    private final DeviceRam ram;
    private final Hgsmi hgsmi;

    Incrementer(DeviceContext context) {
        PciFunction pci = context.pci(0x1234, 0x5678);
        ram = pci.ramBar(0, 1 << 20);
        hgsmi = new Hgsmi(context, card.hgsmi, ram, pci.interrupt());
        hgsmi.register(INCREMENT, buffer -> buffer.putInt(0, buffer.getInt(0) + 1));
        hgsmi.register(SET_HEAP, buffer -> hgsmi.setHeap(buffer.getUnsignedInt(0), buffer.getUnsignedInt(4)));
        pci.ioBar(
                1,
                8,
                Registers.of(32)
                        .writeOnly(0, "guest", hgsmi::submit)
                        .readWrite(4, "host", hgsmi::fetch, hgsmi::complete));
    }

    @Override
    public State state() {
        return card;
    }
}
