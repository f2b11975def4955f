package org.backplane.engine.soft.memory;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.backplane.engine.soft.cpu.Processor;

/**
 * Lets any thread take host addresses away from a CPU. The CPU's thread is either <em>inside</em>, where it may use them, or
 * outside, and it serves all requests on its way in. So a request has to wait only while the CPU stays inside.
 */
public final class Revocations {
    /** Beyond this many, the requests to a CPU that does not run become one for everything. */
    private static final int MAX_PENDING = 256;

    private static final int SPINS = 2000;
    private static final long NAP_NANOS = 20_000;
    private static final VarHandle INSIDE = insideHandle();

    private record Range(long address, long size) {}

    private final Processor cpu;
    private final List<Range> pending = new ArrayList<>();
    private volatile long requested;
    private volatile long served;
    private volatile boolean inside;

    public Revocations(Processor cpu) {
        this.cpu = cpu;
    }

    private static VarHandle insideHandle() {
        try {
            return MethodHandles.lookup().findVarHandle(Revocations.class, "inside", boolean.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("inside", e);
        }
    }

    /** From any thread. When it returns, the CPU makes no more use of what it knew about a physical range. */
    public void revoke(long address, long size) {
        long ticket = post(new Range(address, size));
        if (inside) {
            cpu.attention = true;
        }
        for (int spins = 0; inside && served < ticket; spins++) {
            if (spins < SPINS) {
                Thread.onSpinWait();
            } else {
                LockSupport.parkNanos(NAP_NANOS);
            }
        }
    }

    /** The CPU's thread goes outside. Returns whether it was inside. */
    public boolean leave() {
        boolean was = inside;
        INSIDE.setRelease(this, false);
        return was;
    }

    public void enter() {
        inside = true; // either this thread sees a request, or the one that made it sees this
        serve();
    }

    /** The CPU's thread holds no host address, apart from those in the {@link Mmu}. */
    public void serve() {
        if (served != requested) {
            serveSlowly();
        }
    }

    private synchronized long post(Range range) {
        if (pending.size() < MAX_PENDING) {
            pending.add(range);
        } else {
            pending.clear();
            pending.add(new Range(0, 1L << Mmu.PHYSICAL_ADDRESS_BITS));
        }
        long ticket = requested + 1;
        requested = ticket;
        return ticket;
    }

    private synchronized void serveSlowly() {
        for (Range range : pending) {
            cpu.mmu.physical.forget(range.address, range.size);
        }
        pending.clear();
        served = requested;
    }
}
