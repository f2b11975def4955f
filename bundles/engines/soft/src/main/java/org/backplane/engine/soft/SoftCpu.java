package org.backplane.engine.soft;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.backplane.api.engine.Cpu;
import org.backplane.api.engine.CpuState;
import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.code.Calls;
import org.backplane.engine.soft.code.Tiers;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Restart;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.ir.Exit;
import org.backplane.engine.soft.system.Cpuid;
import org.jspecify.annotations.Nullable;

/** A CPU's main loop, and the signals that other threads send it. Between runs of guest code, the state is whole. */
public final class SoftCpu implements Cpu {
    private final Processor cpu;
    private final Executor background;

    /** Held by the thread that works on the processor: its own while it runs, or another while it is stopped. */
    private final ReentrantLock owner = new ReentrantLock();

    private volatile boolean closed;

    /** Work from other threads, done before the next interrupt is taken. */
    private final Queue<Runnable> requests = new ConcurrentLinkedQueue<>();

    private final AtomicBoolean cancelled = new AtomicBoolean();
    private final AtomicBoolean nmiPending = new AtomicBoolean();
    private volatile @Nullable Thread sleeper;

    public SoftCpu(int index, SystemBus bus, Tiers tiers) {
        this.cpu = new Processor(index, bus, tiers, this::dropCode);
        this.background = tiers.background();
        reset();
    }

    @Override
    public Exit run() {
        owner.lock();
        try {
            cpu.revocations.enter();
            while (true) {
                if (cpu.attention) {
                    attend();
                    if (cancelled.getAndSet(false)) {
                        return Exit.CANCELLED;
                    }
                }
                if (!advance()) {
                    return Exit.TRIPLE_FAULT;
                }
            }
        } finally {
            cpu.revocations.leave();
            owner.unlock();
        }
    }

    @Override
    public Exit step() {
        owner.lock();
        try {
            cpu.revocations.enter();
            attend();
            cpu.attention = true; // a cancellation is for the next run
            return cpu.activity != CpuState.Activity.RUNNING || execute(true) ? Exit.STEPPED : Exit.TRIPLE_FAULT;
        } finally {
            cpu.revocations.leave();
            owner.unlock();
        }
    }

    private void attend() {
        cpu.attention = false;
        cpu.revocations.serve();
        serveRequests();
        cpu.code.attend();
    }

    private void serveRequests() {
        for (Runnable request = requests.poll(); request != null; request = requests.poll()) {
            request.run();
        }
    }

    /** Takes an interrupt, sleeps, or runs code for as long as it needs nothing from here. False on a triple fault. */
    private boolean advance() {
        if (!cpu.interruptShadow && cpu.activity != CpuState.Activity.WAITING_FOR_START_UP) {
            if (!cpu.nmiBlocked && nmiPending.get() && nmiPending.getAndSet(false)) {
                cpu.nmiBlocked = true;
                return cpu.interrupts.external(Fault.NMI);
            }
            if (cpu.interruptPending && cpu.hasFlag(Rflags.IF)) {
                int vector = cpu.bus.acknowledgeInterrupt();
                if (vector >= 0) {
                    return cpu.interrupts.external(vector);
                }
            }
        }
        if (cpu.activity != CpuState.Activity.RUNNING) {
            sleep();
            return true;
        }
        return execute(cpu.interruptShadow || cpu.hasFlag(Rflags.TF | Rflags.RF) || cpu.debugRegisters.needsStep());
    }

    private void sleep() {
        sleeper = Thread.currentThread();
        if (!cpu.attention) {
            cpu.revocations.leave();
            LockSupport.park(this);
            cpu.revocations.enter();
        }
        sleeper = null;
    }

    private boolean execute(boolean alone) {
        try {
            cpu.stepping = alone;
            cpu.refreshMode();
            if (alone) {
                if (cpu.debugRegisters.stopsInstruction()) {
                    return cpu.debugRegisters.trap();
                }
                cpu.interruptShadow = false;
                cpu.clearFlags(Rflags.RF);
            }
            Calls.run(cpu);
        } catch (Fault fault) {
            cpu.rip = cpu.currentInstruction();
            return cpu.interrupts.fault(fault);
        } catch (Restart restart) {
            cpu.rip = cpu.currentInstruction();
            cpu.debugRegisters.cancelTrap();
            return execute(true);
        }
        return cpu.debugRegisters.trapIfDue();
    }

    @Override
    public void cancel() {
        cancelled.set(true);
        wake();
    }

    @Override
    public CpuState state() {
        CpuState state = new CpuState();
        whileStopped(() -> {
            serveRequests(); // an INIT that has arrived is part of the state
            StateTransfer.save(cpu, state);
            state.nmiPending = nmiPending.get();
        });
        return state;
    }

    @Override
    public void setState(CpuState state) {
        whileStopped(() -> {
            serveRequests();
            load(state);
        });
    }

    @Override
    public void shareCodeWith(Cpu parent) {
        if (parent instanceof SoftCpu relative) {
            cpu.code.shareWith(relative.cpu.code);
        }
    }

    @Override
    public void forgetHostAddresses(long address, long size) {
        cpu.revocations.revoke(address, size);
    }

    @Override
    public void memoryMapChanged(long address, long size) {
        request(() -> {
            cpu.mmu.physical.written(address, size);
            cpu.code.written(address, size);
        });
        forgetHostAddresses(address, size);
    }

    /** The page may have stood for zeros, which the CPU must not read once it can see what the device writes next. */
    @Override
    public void watchedMemoryWritten(long address, long size) {
        memoryMapChanged(address, size);
    }

    @Override
    public void setInterruptPending(boolean pending) {
        cpu.interruptPending = pending;
        if (pending) {
            wake();
        }
    }

    @Override
    public void nonMaskableInterrupt() {
        nmiPending.set(true);
        wake();
    }

    @Override
    public void init() {
        request(this::reset);
    }

    @Override
    public void startUp(int page) {
        request(() -> {
            if (cpu.activity == CpuState.Activity.WAITING_FOR_START_UP) {
                cpu.segments.loadReal(Segment.CS, page << 8);
                cpu.rip = 0;
                cpu.activity = CpuState.Activity.RUNNING;
            }
        });
    }

    @Override
    public void close() {
        closed = true;
        cpu.code.close();
    }

    private void reset() {
        CpuState state = new CpuState();
        state.registers[CpuState.RDX] = Cpuid.SIGNATURE;
        state.activity = cpu.index == 0 ? CpuState.Activity.RUNNING : CpuState.Activity.WAITING_FOR_START_UP;
        load(state);
    }

    private void load(CpuState state) {
        StateTransfer.load(cpu, state);
        nmiPending.set(state.nmiPending);
        cpu.code.clear();
    }

    /** A CPU that is stopped cannot do it itself, and the caller may be another CPU, which must not wait for this one's bus. */
    private void dropCode() {
        request(cpu.code::clear);
        background.execute(() -> {
            if (!owner.isHeldByCurrentThread() && owner.tryLock()) {
                try {
                    if (!closed) {
                        serveRequests();
                    }
                } finally {
                    owner.unlock();
                }
            }
        });
    }

    private void whileStopped(Runnable work) {
        owner.lock();
        try {
            work.run();
        } finally {
            owner.unlock();
        }
    }

    private void request(Runnable work) {
        requests.add(work);
        wake();
    }

    private void wake() {
        cpu.attention = true;
        Thread thread = sleeper;
        if (thread != null) {
            LockSupport.unpark(thread);
        }
    }
}
