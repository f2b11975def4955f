package org.backplane.devices.pc.apic;

import static org.backplane.devices.pc.apic.Message.DELIVERY_MODE;
import static org.backplane.devices.pc.apic.Message.FIRST_LEGAL_VECTOR;
import static org.backplane.devices.pc.apic.Message.VECTOR;

import org.backplane.api.board.CpuPins;
import org.backplane.api.board.EndOfInterruptListener;
import org.backplane.api.board.ExternalInterrupts;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.Registers;
import org.backplane.devices.pc.Wiring;

/** The local APIC of one CPU: its registers, and the choice of which interrupt the CPU takes next. */
final class Apic {
    private static final long BASE_BSP = 1 << 8;
    private static final long BASE_ENABLE = 1 << 11;
    private static final long BASE_ADDRESS = 0x000f_ffff_ffff_f000L;
    private static final int SOFTWARE_ENABLE = 1 << 8;
    private static final int SVR_WRITABLE = 0x3ff;
    private static final int ICR_WRITABLE = 0xc_cfff;
    private static final int PRIORITY_CLASS = 0xf0;
    private static final int DFR_RESERVED = 0x0fff_ffff;
    private static final int TOP_BYTE = 0xff00_0000;
    private static final int BROADCAST = 0xff;
    private static final int SEND_ILLEGAL_VECTOR = 1 << 5;
    private static final int RECEIVE_ILLEGAL_VECTOR = 1 << 6;

    /** Where a write to the interrupt command register goes. */
    interface Bus {
        void send(Apic sender, int command, int destination);
    }

    private final DeviceContext context;
    private final ApicState state;
    private final CpuPins pins;
    private final Bus bus;
    private final ExternalInterrupts pic;
    private final EndOfInterruptListener ioApic;
    private final ApicTimer timer;
    private final Registers registers;

    /** The boot CPU's APIC starts in the virtual wire mode in which a BIOS leaves it. */
    Apic(DeviceContext context, int cpu, ApicState state, Bus bus) {
        this.context = context;
        this.state = state;
        this.bus = bus;
        pins = context.board().cpu(cpu);
        pic = context.board().connect(ExternalInterrupts.class);
        ioApic = context.board().connect(EndOfInterruptListener.class);
        timer = new ApicTimer(context, "cpu" + cpu, state, () -> raise(Lvt.TIMER));
        registers = declareRegisters();
        registers.reportMistakesTo(context::guestError);
        state.id = cpu;
        state.base = Wiring.LOCAL_APIC_ADDRESS | BASE_ENABLE;
        if (cpu == 0) {
            state.base |= BASE_BSP;
            state.spuriousVector |= SOFTWARE_ENABLE;
            state.lvt[Lvt.LINT0.ordinal()] = Message.EXT_INT;
            state.lvt[Lvt.LINT1.ordinal()] = Message.NMI;
        }
    }

    private Registers declareRegisters() {
        Registers bank = Registers.of(32)
                .readWrite(0x020, "ID", () -> (long) state.id << 24, value -> state.id = (int) (value >> 24))
                .readOnly(0x030, "version", () -> (state.lvt.length - 1L) << 16 | Wiring.LOCAL_APIC_VERSION)
                .readWrite(0x080, "TPR", this::taskPriority, value -> setTaskPriority((int) value))
                .readOnly(0x090, "APR", () -> 0)
                .readOnly(0x0a0, "PPR", this::processorPriority)
                .readWrite(0x0b0, "EOI", () -> 0, _ -> endOfInterrupt())
                .readWrite(
                        0x0d0,
                        "LDR",
                        () -> state.logicalDestination,
                        value -> state.logicalDestination = (int) value & TOP_BYTE)
                .readWrite(
                        0x0e0,
                        "DFR",
                        () -> state.destinationFormat,
                        value -> state.destinationFormat = (int) value | DFR_RESERVED)
                .readWrite(0x0f0, "SVR", () -> state.spuriousVector, value -> setSpuriousVector((int) value))
                .readWrite(0x280, "ESR", () -> state.errorStatus, _ -> latchErrors())
                .readWrite(0x300, "ICR low", () -> state.command, value -> sendCommand((int) value))
                .readWrite(
                        0x310,
                        "ICR high",
                        () -> state.commandDestination,
                        value -> state.commandDestination = (int) value & TOP_BYTE)
                .readWrite(0x380, "initial count", () -> state.initialCount, timer::setInitialCount)
                .readOnly(0x390, "current count", timer::currentCount)
                .readWrite(
                        0x3e0, "divide configuration", () -> state.divideConfiguration, timer::setDivideConfiguration);
        for (int i = 0; i < VectorSet.WORDS; i++) {
            int word = i;
            bank.readOnly(0x100 + 0x10 * word, "ISR" + word, () -> state.inService.words[word])
                    .readOnly(0x180 + 0x10 * word, "TMR" + word, () -> state.levelTriggered.words[word])
                    .readOnly(0x200 + 0x10 * word, "IRR" + word, () -> state.requested.words[word]);
        }
        for (Lvt entry : Lvt.values()) {
            bank.readWrite(
                    entry.offset(), "LVT " + entry, () -> state.entry(entry), value -> setEntry(entry, (int) value));
        }
        return bank;
    }

    Registers registers() {
        return registers;
    }

    ApicTimer timer() {
        return timer;
    }

    boolean isEnabled() {
        return (state.base & BASE_ENABLE) != 0;
    }

    boolean takesVectors() {
        return (state.spuriousVector & SOFTWARE_ENABLE) != 0;
    }

    long base() {
        return state.base;
    }

    boolean setBase(long value) {
        if ((value & ~(BASE_ADDRESS | BASE_ENABLE | BASE_BSP)) != 0) {
            return false;
        }
        if ((value & BASE_ADDRESS) != Wiring.LOCAL_APIC_ADDRESS && (value & BASE_ENABLE) != 0) {
            context.guestError("the local APIC cannot move to 0x%x".formatted(value & BASE_ADDRESS));
        }
        state.base = (value & ~BASE_BSP) | (state.base & BASE_BSP);
        if (!isEnabled()) {
            init();
        }
        drivePin();
        return true;
    }

    int taskPriority() {
        return state.taskPriority;
    }

    void setTaskPriority(int priority) {
        state.taskPriority = priority & 0xff;
        drivePin();
    }

    int processorPriority() {
        int serving = Math.max(state.inService.highest(), 0) & PRIORITY_CLASS;
        return Math.max(state.taskPriority, serving);
    }

    boolean isAddressedBy(int destination, boolean logical) {
        if (destination == BROADCAST) {
            return true;
        }
        if (!logical) {
            return destination == state.id;
        }
        int own = state.logicalDestination >>> 24;
        boolean flat = state.destinationFormat == -1;
        return flat ? (own & destination) != 0 : own >> 4 == destination >> 4 && (own & destination & 0xf) != 0;
    }

    /** Takes a message that is meant for this APIC. */
    void accept(int message) {
        switch (message & DELIVERY_MODE) {
            case Message.FIXED, Message.LOWEST_PRIORITY ->
                request(message & VECTOR, (message & Message.LEVEL_TRIGGERED) != 0);
            case Message.NMI -> pins.nonMaskableInterrupt();
            case Message.INIT -> {
                init();
                drivePin();
                pins.init();
            }
            case Message.START_UP -> pins.startUp(message & VECTOR);
            default ->
                context.guestError("delivery mode %d is not supported".formatted((message & DELIVERY_MODE) >> 8));
        }
    }

    void setLint0(boolean raised) {
        boolean rising = raised && !state.lint0;
        state.lint0 = raised;
        if (rising && (state.entry(Lvt.LINT0) & DELIVERY_MODE) != Message.EXT_INT) {
            raise(Lvt.LINT0);
        }
        drivePin();
    }

    int acknowledge() {
        if (hasExternalInterrupt()) {
            return pic.acknowledge();
        }
        int vector = deliverableVector();
        if (vector != VectorSet.NONE) {
            state.requested.set(vector, false);
            state.inService.set(vector, true);
        }
        drivePin();
        return vector;
    }

    void drivePin() {
        pins.setInterruptPending(hasExternalInterrupt() || deliverableVector() != VectorSet.NONE);
    }

    /** Without its APIC, the boot CPU has the 8259 on its INTR pin. */
    private boolean hasExternalInterrupt() {
        return state.lint0
                && (isEnabled()
                        ? (state.entry(Lvt.LINT0) & (Lvt.MASKED | DELIVERY_MODE)) == Message.EXT_INT
                        : (state.base & BASE_BSP) != 0);
    }

    private int deliverableVector() {
        int vector = state.requested.highest();
        return vector != VectorSet.NONE && (vector & PRIORITY_CLASS) > processorPriority() ? vector : VectorSet.NONE;
    }

    private void raise(Lvt source) {
        int entry = state.entry(source);
        if ((entry & Lvt.MASKED) == 0) {
            accept(entry & (DELIVERY_MODE | VECTOR));
        }
    }

    private void request(int vector, boolean levelTriggered) {
        if (!takesVectors()) {
            return;
        }
        if (vector < FIRST_LEGAL_VECTOR) {
            reportError(RECEIVE_ILLEGAL_VECTOR);
            return;
        }
        state.requested.set(vector, true);
        state.levelTriggered.set(vector, levelTriggered);
        drivePin();
    }

    private void endOfInterrupt() {
        int vector = state.inService.highest();
        if (vector != VectorSet.NONE) {
            state.inService.set(vector, false);
            if (state.levelTriggered.contains(vector)) {
                ioApic.endOfInterrupt(vector);
            }
            drivePin();
        }
    }

    private void sendCommand(int value) {
        state.command = value & ICR_WRITABLE;
        int mode = value & DELIVERY_MODE;
        if (mode <= Message.LOWEST_PRIORITY && (value & VECTOR) < FIRST_LEGAL_VECTOR) {
            reportError(SEND_ILLEGAL_VECTOR);
        }
        boolean deassertsInit =
                mode == Message.INIT && (value & (Message.LEVEL_TRIGGERED | Message.ASSERT)) == Message.LEVEL_TRIGGERED;
        if (!deassertsInit) {
            bus.send(this, state.command & ~Message.LEVEL_TRIGGERED, state.commandDestination >>> 24);
        }
    }

    private void setEntry(Lvt entry, int value) {
        int stored = (value & entry.writable) | (takesVectors() ? 0 : Lvt.MASKED);
        if (entry == Lvt.TIMER) {
            timer.setEntry(stored);
        } else {
            state.lvt[entry.ordinal()] = stored;
            drivePin();
        }
    }

    private void setSpuriousVector(int value) {
        state.spuriousVector = value & SVR_WRITABLE;
        if (!takesVectors()) {
            for (Lvt entry : Lvt.values()) {
                setEntry(entry, state.entry(entry));
            }
        }
    }

    /** Only the first error interrupts, which also keeps an illegal error vector from reporting itself for ever. */
    private void reportError(int error) {
        boolean first = state.errorsSinceLatch == 0;
        state.errorsSinceLatch |= error;
        if (first) {
            raise(Lvt.ERROR);
        }
    }

    private void latchErrors() {
        state.errorStatus = state.errorsSinceLatch;
        state.errorsSinceLatch = 0;
    }

    private void init() {
        state.init();
        timer.stop();
    }
}
