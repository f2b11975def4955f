package org.backplane.devices.pc.pm;

import java.util.Objects;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.GeneralPurposeEvents;
import org.backplane.api.board.PciHotPlugController;
import org.backplane.api.board.PowerButton;
import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.IoHandler;
import org.backplane.api.device.MovablePorts;
import org.backplane.api.device.Registers;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;
import org.backplane.devices.pc.Crystal;
import org.backplane.devices.pc.Wiring;

/**
 * Function 3 of the 82371AB (PIIX4), as far as it is ACPI's fixed hardware. It is always in ACPI mode.
 * Not modelled: SMI, the SMBus, processor throttling, and every sleep state but soft off.
 */
final class PowerManagement implements Device, PowerButton, GeneralPurposeEvents {
    static final Key<Boolean> PLACED = Key.flag(
                    "placed", "answer at port 0x4000 without waiting for firmware to say so")
            .orElse("on");

    private static final Crystal CLOCK = new Crystal(3_579_545);
    private static final int TIMER_BITS = 24;

    /** Linux reads the timer of revisions below 3 three times over, for an erratum. */
    private static final int REVISION = 8;

    private static final int PMBA_ADDRESS = 0xffc0;
    private static final int PMBA_IO = 1;
    private static final int PMREGMISC = 0x80;
    private static final int PMIOSE = 1;

    /** The last byte of DEVACTB. SeaBIOS waits for an SMI unless it finds APMC_EN set there. */
    private static final int DEVACTB_HIGH = 0x5b;

    private static final int APMC_EN = 1 << 1;

    // Each status bit has its enable bit at the same place.
    private static final int TMR = 1 << 0;
    private static final int GBL = 1 << 5;
    private static final int PWRBTN = 1 << 8;
    private static final int RTC = 1 << 10;

    private static final int SCI_EN = 1 << 0;
    private static final int BM_RLD = 1 << 1;
    private static final int SLP_TYP_SHIFT = 10;
    private static final int SLP_TYP = 7 << SLP_TYP_SHIFT;
    private static final int SLP_EN = 1 << 13;

    static final class Events implements State {
        final HotPlug.Slots slots = new HotPlug.Slots();
        int base = PmBlock.BASE;
        boolean decoding;
        int status;
        int enable;
        int control;
        int gpeStatus;
        int gpeEnable;

        /** When TMR_STS is next set, in ticks. Zero until the guest first looks. */
        long nextCarry;
    }

    private final Events state = new Events();
    private final DeviceContext context;
    private final BoardContext board;
    private final InterruptLine sci;
    private final Timer carry;
    private final HotPlug hotPlug;
    private final MovablePorts ports;

    PowerManagement(DeviceContext context) {
        this.context = context;
        board = context.board();
        sci = board.systemInterrupt(Wiring.SCI_IRQ);
        carry = context.timer("carry", this::update);
        hotPlug = new HotPlug(state.slots, board.pciBus(), this::update);
        board.provide(PowerButton.class, this);
        board.provide(GeneralPurposeEvents.class, this);
        board.provide(PciHotPlugController.class, hotPlug);
        context.pci(Wiring.INTEL, PmBlock.DEVICE_ID)
                .classCode(0x068000)
                .revision(REVISION)
                .configRegisters(PmBlock.PMBA, Short.BYTES, baseRegister())
                .configRegisters(DEVACTB_HIGH, 1, Registers.of(8).readWrite(0, "DEVACTB", () -> APMC_EN, _ -> {}))
                .configRegisters(
                        PMREGMISC,
                        1,
                        Registers.of(8)
                                .readWrite(
                                        0,
                                        "PMREGMISC",
                                        () -> state.decoding ? PMIOSE : 0,
                                        value -> place(state.base, (value & PMIOSE) != 0)));
        ports = context.movablePorts(PmBlock.SIZE, new Ports());
        place(state.base, context.config().get(PLACED));
    }

    @Override
    public void reset() {
        place(state.base, state.decoding);
    }

    @Override
    public void restored() {
        place(state.base, state.decoding);
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void press() {
        state.status |= PWRBTN;
        update();
    }

    @Override
    public void raise(int event) {
        state.gpeStatus |= 1 << Objects.checkIndex(event, Short.SIZE);
        update();
    }

    private int read(int register) {
        return switch (register) {
            case PmBlock.PM1_EVENT -> {
                update();
                yield state.enable << 16 | state.status;
            }
            case PmBlock.PM1_CONTROL -> state.control | SCI_EN;
            case PmBlock.TIMER -> (int) ticks() & ((1 << TIMER_BITS) - 1);
            case PmBlock.GPE0 -> state.gpeEnable << 16 | state.gpeStatus;
            case PmBlock.HOT_PLUG_EVENT -> hotPlug.takeEvent();
            default -> 0;
        };
    }

    /** Writes the bits of a doubleword that {@code lanes} selects; {@code value} is zero elsewhere. */
    private void write(int register, int value, int lanes) {
        update();
        switch (register) {
            case PmBlock.PM1_EVENT -> {
                state.status &= ~value;
                state.enable = ((state.enable << 16 & ~lanes) | value) >>> 16 & (TMR | GBL | PWRBTN | RTC);
            }
            case PmBlock.PM1_CONTROL -> writeControl((state.control & ~lanes) | value);
            case PmBlock.GPE0 -> {
                state.gpeStatus &= ~value;
                state.gpeEnable = ((state.gpeEnable << 16 & ~lanes) | value) >>> 16;
            }
            case PmBlock.HOT_PLUG_EJECT -> hotPlug.eject(value);
            default -> {}
        }
        update();
    }

    private void writeControl(int value) {
        state.control = value & (SLP_TYP | BM_RLD);
        if ((value & SLP_EN) == 0) {
            return;
        }
        int type = (value & SLP_TYP) >> SLP_TYP_SHIFT;
        if (type == PmBlock.SOFT_OFF) {
            board.requestPowerOff();
        } else {
            context.guestError("sleep type " + type + " is not supported");
        }
    }

    private void update() {
        long halfTurn = 1L << (TIMER_BITS - 1);
        long nextCarry = (ticks() / halfTurn + 1) * halfTurn;
        if (state.nextCarry != 0 && state.nextCarry != nextCarry) {
            state.status |= TMR;
        }
        state.nextCarry = nextCarry;
        if (hotPlug.hasEvents()) {
            state.gpeStatus |= 1 << PmBlock.HOT_PLUG_GPE;
        }
        if ((state.enable & ~state.status & TMR) != 0) {
            carry.armAt(CLOCK.nanosFor(nextCarry));
        } else {
            carry.cancel();
        }
        sci.set((state.status & state.enable) != 0 || (state.gpeStatus & state.gpeEnable) != 0);
    }

    private long ticks() {
        return CLOCK.ticksIn(context.now());
    }

    private void place(int base, boolean decoding) {
        state.base = base & PMBA_ADDRESS;
        state.decoding = decoding;
        if (decoding) {
            ports.moveTo(state.base);
        } else {
            ports.hide();
        }
    }

    private Registers baseRegister() {
        return Registers.of(8)
                .readWrite(
                        0,
                        "PMBA low",
                        () -> (state.base & 0xff) | PMBA_IO,
                        value -> place((state.base & 0xff00) | (int) value, state.decoding))
                .readWrite(
                        1,
                        "PMBA high",
                        () -> state.base >> Byte.SIZE,
                        value -> place((int) value << Byte.SIZE | (state.base & 0xff), state.decoding));
    }

    /** ACPI reaches these registers by bytes, words and doublewords alike. */
    private final class Ports implements IoHandler {
        @Override
        public long read(long offset, int size) {
            int register = PowerManagement.this.read((int) offset & -Integer.BYTES);
            return Integer.toUnsignedLong(register & lanes(offset, size)) >>> shift(offset);
        }

        @Override
        public void write(long offset, int size, long value) {
            PowerManagement.this.write(
                    (int) offset & -Integer.BYTES, (int) value << shift(offset), lanes(offset, size));
        }

        private static int lanes(long offset, int size) {
            return (int) ((1L << (Byte.SIZE * size)) - 1) << shift(offset);
        }

        private static int shift(long offset) {
            return (int) (offset % Integer.BYTES) * Byte.SIZE;
        }
    }
}
