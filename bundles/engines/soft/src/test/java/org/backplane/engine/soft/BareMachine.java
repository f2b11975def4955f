package org.backplane.engine.soft;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.backplane.api.board.LocalApic;
import org.backplane.api.engine.Cpu;
import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.code.Tiers;

/** A CPU and RAM, and nothing else. A write to any port stops the CPU. */
public class BareMachine implements SystemBus, LocalApic, AutoCloseable {
    private final Arena arena = Arena.ofShared();
    private final MemorySegment ram;
    private final Tiers tiers;
    private Cpu cpu;
    private Cpu spare;

    @SuppressWarnings("this-escape") // the CPU does not use its bus before it runs
    public BareMachine(Tiers tiers, int ramSize) {
        ram = arena.allocate(ramSize, PAGE_SIZE);
        this.tiers = tiers;
        cpu = new SoftCpu(0, this, tiers);
    }

    public MemorySegment ram() {
        return ram;
    }

    public Cpu cpu() {
        return cpu;
    }

    /** Goes on with another CPU, which knows only what the state says. */
    public void changeCpu() {
        Cpu next = spare != null ? spare : new SoftCpu(0, this, tiers);
        next.setState(cpu.state());
        spare = cpu;
        cpu = next;
    }

    public void runToPortWrite() {
        Cpu.Exit exit = cpu.run();
        if (exit != Cpu.Exit.CANCELLED) {
            throw new IllegalStateException("the CPU stopped with " + exit);
        }
    }

    @Override
    public void writePort(int port, int size, int value) {
        cpu.cancel();
    }

    @Override
    public long hostAddress(long page, boolean forWriting) {
        return page < ram.byteSize() ? ram.address() + page : NOT_RAM;
    }

    @Override
    public void close() {
        cpu.close();
        arena.close();
    }

    @Override
    public String machineName() {
        return "bare";
    }

    @Override
    public long now() {
        return 0;
    }

    @Override
    public void watchWrites(long page, boolean watch) {}

    @Override
    public long readMmio(long address, int size) {
        return -1L >>> (64 - 8 * size);
    }

    @Override
    public void writeMmio(long address, int size, long value) {}

    @Override
    public int readPort(int port, int size) {
        return (int) readMmio(port, size);
    }

    @Override
    public void guestError(String message) {}

    @Override
    public LocalApic localApic() {
        return this;
    }

    @Override
    public int acknowledge(int cpu) {
        return -1;
    }

    @Override
    public void deliver(long address, int data) {}

    @Override
    public void setExternalInterrupt(boolean raised) {}

    @Override
    public int taskPriority(int cpu) {
        return 0;
    }

    @Override
    public void setTaskPriority(int cpu, int priority) {}

    @Override
    public long readMsr(int cpu, int msr) {
        return 0;
    }

    @Override
    public boolean writeMsr(int cpu, int msr, long value) {
        return false;
    }
}
