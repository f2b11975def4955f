package org.backplane.engine.soft.system;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.BareMachine;
import org.backplane.engine.soft.code.Tiers;

/** A bare machine with the output of a serial port, a port that stops it, and an APIC that can only interrupt itself. */
final class MultibootMachine extends BareMachine {
    private static final int RAM_SIZE = 8 << 20;
    private static final int ORIGIN = 1 << 20;
    private static final int ENTRY_ADDRESS = 28;
    private static final int SERIAL_PORT = 0x3f8;
    private static final int EXIT_PORT = 0xf4;
    private static final long INTERRUPT_COMMAND = 0xfee0_0300L;
    private static final int NMI = 0x400;
    private static final int RESTORES_AT_ONE_PLACE = 3;

    private final StringBuilder output = new StringBuilder();
    private int vector;
    private boolean exited;

    private MultibootMachine(Tiers tiers) {
        super(tiers, RAM_SIZE);
    }

    /** Runs an image that starts with its header and loads at 1 MiB, and returns what it printed. */
    static String run(Path image, Tiers tiers, int limitSeconds) throws IOException {
        return run(image, tiers, machine -> {
            CompletableFuture.delayedExecutor(limitSeconds, TimeUnit.SECONDS).execute(machine.cpu()::cancel);
            machine.cpu().run();
        });
    }

    /** The same, with a save and a restore before each instruction, the first few times that it runs. */
    static String runRestoring(Path image, Tiers tiers, int limitSteps) throws IOException {
        return run(image, tiers, machine -> {
            Map<Long, Integer> visits = new HashMap<>();
            for (int i = 0; i < limitSteps && !machine.exited; i++) {
                machine.cpu().step();
                if (visits.merge(machine.cpu().state().rip, 1, Integer::sum) <= RESTORES_AT_ONE_PLACE) {
                    machine.changeCpu();
                }
            }
        });
    }

    private static String run(Path image, Tiers tiers, Consumer<MultibootMachine> runner) throws IOException {
        try (MultibootMachine machine = new MultibootMachine(tiers)) {
            machine.ram().asSlice(ORIGIN).copyFrom(MemorySegment.ofArray(Files.readAllBytes(image)));
            machine.cpu().setState(machine.entryState());
            runner.accept(machine);
            return machine.output.toString();
        }
    }

    private CpuState entryState() {
        CpuState state = new CpuState();
        state.cr0 = 0x11;
        state.cs = new CpuState.Segment(0x08, 0, -1, 0xc09b);
        state.ds = new CpuState.Segment(0x10, 0, -1, 0xc093);
        state.es = state.ds;
        state.ss = state.ds;
        state.rip = ram().get(ValueLayout.JAVA_INT, ORIGIN + ENTRY_ADDRESS);
        return state;
    }

    @Override
    public void writePort(int port, int size, int value) {
        if (port == SERIAL_PORT) {
            output.append((char) value);
        } else if (port == EXIT_PORT) {
            exited = true;
            cpu().cancel();
        }
    }

    @Override
    public void writeMmio(long address, int size, long value) {
        if (address == INTERRUPT_COMMAND && (value & NMI) != 0) {
            cpu().nonMaskableInterrupt();
        } else if (address == INTERRUPT_COMMAND) {
            vector = (int) value & 0xff;
            cpu().setInterruptPending(true);
        }
    }

    @Override
    public int acknowledge(int index) {
        cpu().setInterruptPending(false);
        return vector;
    }
}
