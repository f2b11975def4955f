package org.backplane.devices.pc.ioapic;

import java.util.Arrays;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.EndOfInterruptListener;
import org.backplane.api.board.InterruptController;
import org.backplane.api.board.LocalApic;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;
import org.backplane.devices.pc.Wiring;

/**
 * The 82093AA I/O APIC, with the EOI register of its successors. Wires here are asserted or not, so an entry's polarity
 * is kept but has no effect. The 8259's output is not wired to input 0.
 */
final class IoApic implements Device, InterruptController, EndOfInterruptListener {
    private static final int INPUTS = 24;

    private static final int IOAPICID = 0x00;
    private static final int IOAPICVER = 0x01;
    private static final int IOAPICARB = 0x02;
    private static final int IOREDTBL = 0x10;
    private static final int ID_BITS = 0x0f00_0000;

    private static final long VECTOR = 0xff;
    private static final long DELIVERY_MODE = 0x700;
    private static final long LOWEST_PRIORITY = 0x100;
    private static final long LOGICAL = 1 << 11;
    private static final long REMOTE_IRR = 1 << 14;
    private static final long LEVEL_TRIGGERED = 1 << 15;
    private static final long MASKED = 1 << 16;
    private static final long WRITABLE_LOW = 0x1_afff;
    private static final long WRITABLE_HIGH = 0xffL << 56;

    private static final int MESSAGE_LOGICAL = 1 << 2;
    private static final int MESSAGE_LEVEL_ASSERTED = 3 << 14;

    static final class Table implements State {
        final long[] entries = new long[INPUTS];
        int levels;
        int selected;
        int id;

        Table() {
            Arrays.fill(entries, MASKED);
        }
    }

    private final Table state = new Table();
    private final LocalApic localApic;

    IoApic(DeviceContext context) {
        BoardContext board = context.board();
        localApic = board.connect(LocalApic.class);
        board.provide(InterruptController.class, this);
        board.provide(EndOfInterruptListener.class, this);
        context.mmio(
                Wiring.IO_APIC_ADDRESS,
                0x1000,
                Registers.of(32)
                        .readWrite(0x00, "IOREGSEL", () -> state.selected, value -> state.selected = (int) value & 0xff)
                        .readWrite(0x10, "IOWIN", this::readSelected, this::writeSelected)
                        .writeOnly(0x40, "EOI", value -> endOfInterrupt((int) (value & VECTOR))));
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void setInput(int input, boolean raised) {
        if (input == Wiring.CASCADE_IRQ) {
            return;
        }
        int pin = input == Wiring.TIMER_IRQ ? Wiring.TIMER_IO_APIC_INPUT : input;
        boolean rising = raised && !isAsserted(pin);
        state.levels = raised ? state.levels | 1 << pin : state.levels & ~(1 << pin);
        if (rising) {
            send(pin);
        }
    }

    @Override
    public void endOfInterrupt(int vector) {
        for (int pin = 0; pin < INPUTS; pin++) {
            if ((state.entries[pin] & (REMOTE_IRR | VECTOR)) == (REMOTE_IRR | vector)) {
                state.entries[pin] &= ~REMOTE_IRR;
                sendIfStillAsserted(pin);
            }
        }
    }

    private long readSelected() {
        return switch (state.selected) {
            case IOAPICID, IOAPICARB -> state.id;
            case IOAPICVER -> (INPUTS - 1) << 16 | Wiring.IO_APIC_VERSION;
            default -> selectsEntry() ? state.entries[selectedPin()] >>> selectedHalf() : 0;
        };
    }

    private void writeSelected(long value) {
        if (state.selected == IOAPICID) {
            state.id = (int) value & ID_BITS;
        } else if (selectsEntry()) {
            int pin = selectedPin();
            long writable = selectedHalf() == 0 ? WRITABLE_LOW : WRITABLE_HIGH;
            long entry = (state.entries[pin] & ~writable) | (value << selectedHalf() & writable);
            // Systems that know no EOI register clear a stuck remote IRR by switching to edge and back.
            state.entries[pin] = isLevelTriggered(entry) ? entry : entry & ~REMOTE_IRR;
            sendIfStillAsserted(pin);
        }
    }

    private boolean selectsEntry() {
        return state.selected >= IOREDTBL && selectedPin() < INPUTS;
    }

    private int selectedPin() {
        return (state.selected - IOREDTBL) / 2;
    }

    private int selectedHalf() {
        return state.selected % 2 * Integer.SIZE;
    }

    private void sendIfStillAsserted(int pin) {
        if (isAsserted(pin) && isLevelTriggered(state.entries[pin])) {
            send(pin);
        }
    }

    private void send(int pin) {
        long entry = state.entries[pin];
        if ((entry & (MASKED | REMOTE_IRR)) != 0) {
            return;
        }
        int data = (int) (entry & (DELIVERY_MODE | VECTOR));
        if (isLevelTriggered(entry)) {
            state.entries[pin] |= REMOTE_IRR;
            data |= MESSAGE_LEVEL_ASSERTED;
        }
        long destination = (entry >>> 56) << 12 | ((entry & LOGICAL) != 0 ? MESSAGE_LOGICAL : 0);
        localApic.deliver(Wiring.LOCAL_APIC_ADDRESS | destination, data);
    }

    private boolean isAsserted(int pin) {
        return (state.levels & 1 << pin) != 0;
    }

    /** NMI, INIT and the like get no EOI, so they count as edge-triggered whatever the entry says. */
    private static boolean isLevelTriggered(long entry) {
        return (entry & LEVEL_TRIGGERED) != 0 && (entry & DELIVERY_MODE) <= LOWEST_PRIORITY;
    }
}
