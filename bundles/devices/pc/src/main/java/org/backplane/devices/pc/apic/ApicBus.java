package org.backplane.devices.pc.apic;

import org.backplane.api.board.BoardContext;
import org.backplane.api.board.LocalApic;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.IoHandler;
import org.backplane.api.state.State;
import org.backplane.devices.pc.Wiring;

/**
 * The xAPICs of all CPUs and the messages between them, as in volume 3 of the Intel SDM. Not modelled: x2APIC, moving
 * the register page, SMI and ExtINT messages, and level-triggered LINT pins.
 */
final class ApicBus implements Device, LocalApic {
    private static final int PAGE_SIZE = 0x1000;
    private static final int ICR_LOGICAL = 1 << 11;
    private static final int ICR_SHORTHAND = 3 << 18;
    private static final int SELF = 1 << 18;
    private static final int ALL = 2 << 18;
    private static final int ALL_BUT_SELF = 3 << 18;
    private static final int MSI_LOGICAL = 1 << 2;
    private static final int MSI_REDIRECTION_HINT = 1 << 3;
    private static final int MSI_DATA = Message.LEVEL_TRIGGERED | Message.DELIVERY_MODE | Message.VECTOR;

    static final class Apics implements State {
        final ApicState[] cpus;

        Apics(int count) {
            cpus = new ApicState[count];
        }
    }

    private final BoardContext board;
    private final Apics state;
    private final Apic[] apics;

    ApicBus(DeviceContext context) {
        board = context.board();
        state = new Apics(board.cpuCount());
        apics = new Apic[board.cpuCount()];
        for (int cpu = 0; cpu < apics.length; cpu++) {
            state.cpus[cpu] = new ApicState();
            apics[cpu] = new Apic(context, cpu, state.cpus[cpu], this::send);
        }
        board.provide(LocalApic.class, this);
        context.mmio(Wiring.LOCAL_APIC_ADDRESS, PAGE_SIZE, new RegisterPage());
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void reset() {
        restored();
    }

    @Override
    public void restored() {
        for (Apic apic : apics) {
            apic.drivePin();
        }
    }

    @Override
    public int acknowledge(int cpu) {
        return apics[cpu].acknowledge();
    }

    @Override
    public void deliver(long address, int data) {
        boolean logical = (address & MSI_LOGICAL) != 0;
        int message = data & MSI_DATA;
        if (logical && (address & MSI_REDIRECTION_HINT) != 0 && (data & Message.DELIVERY_MODE) == Message.FIXED) {
            message |= Message.LOWEST_PRIORITY;
        }
        // A message names its destination, so it does not matter who counts as the sender.
        send(apics[0], logical ? message | ICR_LOGICAL : message, (int) (address >> 12) & 0xff);
    }

    @Override
    public void setExternalInterrupt(boolean raised) {
        for (Apic apic : apics) {
            apic.setLint0(raised);
        }
    }

    @Override
    public int taskPriority(int cpu) {
        return apics[cpu].taskPriority();
    }

    @Override
    public void setTaskPriority(int cpu, int priority) {
        apics[cpu].setTaskPriority(priority);
    }

    @Override
    public long readMsr(int cpu, int msr) {
        return msr == IA32_APIC_BASE ? apics[cpu].base() : apics[cpu].timer().deadline();
    }

    @Override
    public boolean writeMsr(int cpu, int msr, long value) {
        if (msr == IA32_APIC_BASE) {
            return apics[cpu].setBase(value);
        }
        apics[cpu].timer().setDeadline(value);
        return true;
    }

    private void send(Apic sender, int command, int destination) {
        boolean toOne = (command & Message.DELIVERY_MODE) == Message.LOWEST_PRIORITY;
        Apic idlest = null;
        for (Apic apic : apics) {
            if (!apic.isEnabled() || !isTarget(apic, sender, command, destination)) {
                continue;
            }
            if (!toOne) {
                apic.accept(command);
            } else if (apic.takesVectors() && (idlest == null || apic.taskPriority() < idlest.taskPriority())) {
                idlest = apic;
            }
        }
        if (idlest != null) {
            idlest.accept(command);
        }
    }

    private static boolean isTarget(Apic apic, Apic sender, int command, int destination) {
        return switch (command & ICR_SHORTHAND) {
            case SELF -> apic.equals(sender);
            case ALL -> true;
            case ALL_BUT_SELF -> !apic.equals(sender);
            default -> apic.isAddressedBy(destination, (command & ICR_LOGICAL) != 0);
        };
    }

    /** Every CPU finds its own APIC at the same address. */
    private final class RegisterPage implements IoHandler {
        @Override
        public long read(long offset, int size) {
            Apic apic = apics[board.currentCpu()];
            return apic.isEnabled() ? apic.registers().read(offset, size) : 0xffff_ffffL;
        }

        @Override
        public void write(long offset, int size, long value) {
            Apic apic = apics[board.currentCpu()];
            if (apic.isEnabled()) {
                apic.registers().write(offset, size, value);
            }
        }

        @Override
        public int minSize() {
            return Integer.BYTES;
        }

        @Override
        public int maxSize() {
            return Integer.BYTES;
        }
    }
}
