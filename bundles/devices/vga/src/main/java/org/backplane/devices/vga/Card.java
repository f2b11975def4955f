package org.backplane.devices.vga;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceRam;
import org.backplane.api.device.IoHandler;
import org.backplane.api.device.PciFunction;
import org.backplane.api.display.Area;
import org.backplane.api.display.DisplayConnector;
import org.backplane.api.display.Picture;
import org.backplane.api.display.Screen;
import org.backplane.api.pdm.Link;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;
import org.backplane.hgsmi.Hgsmi;
import org.backplane.hgsmi.HgsmiState;

/**
 * The card on its buses. The first monitor shows what the guest last set up of VBVA, VBE and VGA, and the others only
 * VBVA. The fixed ports and the window below 1 MiB answer whatever the PCI command register says.
 */
final class Card implements Device, Screen {
    private static final int PORT_HGSMI_HOST = 0x3b0;
    private static final int PORT_HGSMI_GUEST = 0x3d0;

    static final class CardState implements State {
        final VgaRegisters vga = new VgaRegisters();
        final Dac dac = new Dac();
        final Dispi.Values dispi = new Dispi.Values();
        final HgsmiState hgsmi = new HgsmiState();
        final Vbva.Setup vbva;

        boolean hasMode;

        @SurvivesReset
        final ModeHints hints = new ModeHints();

        CardState(int monitors) {
            vbva = new Vbva.Setup(monitors);
        }
    }

    private final CardState state;
    private final DeviceRam vram;
    private final Link<DisplayConnector> chain;
    private final Display display;
    private final Hgsmi hgsmi;
    private final Vbva vbva;
    private final Dispi dispi;
    private final VgaPorts vga;

    Card(DeviceContext context) {
        state = new CardState(context.config().get(VgaType.MONITORS).intValue());
        PciFunction pci = context.pci(0x80ee, 0xbeef).classCode(0x03_00_00);
        vram = pci.ramBar(0, context.config().get(VgaType.VRAM));
        chain = context.lun(0, DisplayConnector.LUN, this);
        display = new Display(vram);
        hgsmi = new Hgsmi(context, state.hgsmi, vram, pci.interrupt());
        vbva = new Vbva(context, state, vram, hgsmi, display, this::modeChanged);
        dispi = new Dispi(state, vram, vbva, this::modeChanged);
        vga = new VgaPorts(state.vga, state.dac, context::now, this::modeChanged);

        context.ports(Dispi.FIRST_PORT, Dispi.PORT_COUNT, dispi);
        context.ports(0x3b0, 0x0c, new Ports(0x3b0));
        context.ports(0x3c0, 0x20, new Ports(0x3c0));
        context.mmio(Window.ADDRESS, Window.SIZE, new Window(state.vga, state.dispi, vram));
        context.offer(Screen.class, this);
        context.info("monitors", this::describe);
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void reset() {
        Font.load(vram);
        Window.clearText(vram);
        restored();
    }

    @Override
    public void restored() {
        vbva.restored();
        display.forget();
    }

    @Override
    public List<Area> refresh(Picture picture) {
        vbva.reportChanges();
        Layout layout = layout();
        List<Area> changed = display.refresh(layout.monitors(), picture);
        picture.setPointer(vbva.pointer());
        picture.setPointerArea(vbva.inputMapping().map(layout::inPicture).orElse(null));
        return changed;
    }

    @Override
    public boolean hasMode() {
        return state.hasMode;
    }

    @Override
    public int monitorCount() {
        return state.vbva.heads.length;
    }

    @Override
    public boolean resize(List<Area> monitors) {
        return vbva.hint(monitors);
    }

    private Layout layout() {
        List<Monitor> monitors = new ArrayList<>();
        if (!vbva.drivesFirstMonitor()) {
            monitors.add(new Monitor(0, 0, 0, dispi.scanout().orElseGet(this::vgaScanout), false));
        }
        monitors.addAll(vbva.monitors());
        return Layout.of(monitors);
    }

    private Scanout vgaScanout() {
        return new VgaScanout(state.vga.mode(), state.dac.palette(false));
    }

    private String describe() {
        return layout().monitors().stream().map(Monitor::describe).collect(Collectors.joining(", "));
    }

    private void modeChanged() {
        state.hasMode = true;
        DisplayConnector connector = chain.peer();
        if (connector != null) {
            connector.modeChanged();
        }
    }

    /** HGSMI has the 32-bit accesses to two of VGA's ports. */
    private final class Ports implements IoHandler {
        private final int first;

        Ports(int first) {
            this.first = first;
        }

        @Override
        public long read(long offset, int size) {
            int port = first + (int) offset;
            if (size == Integer.BYTES && (port == PORT_HGSMI_HOST || port == PORT_HGSMI_GUEST)) {
                return port == PORT_HGSMI_HOST ? hgsmi.fetch() : Hgsmi.OFFSET_VOID;
            }
            long value = 0;
            for (int index = 0; index < size; index++) {
                value |= (long) vga.read(port + index) << (Byte.SIZE * index);
            }
            return value;
        }

        @Override
        public void write(long offset, int size, long value) {
            int port = first + (int) offset;
            if (size == Integer.BYTES && port == PORT_HGSMI_GUEST) {
                hgsmi.submit(value);
            } else if (size == Integer.BYTES && port == PORT_HGSMI_HOST) {
                hgsmi.complete(value);
            } else {
                for (int index = 0; index < size; index++) {
                    vga.write(port + index, (int) (value >> (Byte.SIZE * index)) & 0xff);
                }
            }
        }
    }
}
