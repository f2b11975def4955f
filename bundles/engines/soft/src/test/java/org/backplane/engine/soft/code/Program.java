package org.backplane.engine.soft.code;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.BareMachine;

/**
 * A 64-bit program in ring 0, assembled by nasm, in 2 MiB that are mapped to themselves page by page. {@code out 0, al}
 * stops it, {@code out 1, al} lets a device act, and {@code page N} goes on at the Nth page of the program, which
 * {@code PTE(N)} maps. Every exception and interrupt goes to the label {@code handler}, or stops the program.
 */
class Program extends BareMachine {
    static final int ORIGIN = 0x10000;
    static final int STACK_TOP = 0x100000;

    private static final int PAGE_TABLE = 0x4000;
    private static final int GDT = 0x5000;
    private static final int IDT = 0x6000;
    private static final int VECTOR = 0x20;
    private static final String PRELUDE = """
            bits 64
            default rel
            org %d
            %%define PTE(n) qword [abs %d + 8 * (%d + n)]
            %%macro page 1-2 0
                times %%1 * 4096 + %%2 - ($ - $$) int3
            %%endmacro
            dq handler
            """.formatted(ORIGIN, PAGE_TABLE, ORIGIN / PAGE_SIZE);

    final List<String> log = new ArrayList<>();
    final Set<Long> watchedPages = new HashSet<>();
    final List<Long> mmioWrites = new ArrayList<>();
    int mmioReads;
    Runnable device = () -> {};

    Program(Tier tier, String source) {
        this(tier.tiers(), source);
    }

    Program(Tiers tiers, String source) {
        super(tiers, 2 << 20);
        String ending = source.contains("handler:") ? "" : "\nhandler: out 0, al";
        ram().asSlice(ORIGIN).copyFrom(MemorySegment.ofArray(assemble(PRELUDE + source + ending)));
        for (int table = 0x1000; table < PAGE_TABLE; table += PAGE_SIZE) {
            put(table, table + PAGE_SIZE + 3);
        }
        for (long page = 0; page < 512; page++) {
            put(PAGE_TABLE + 8 * page, page * PAGE_SIZE + 3);
        }
        put(GDT + 8, 0x00af_9b00_0000_ffffL);
        long handler = get(ORIGIN);
        for (long vector = 0; vector <= VECTOR; vector++) {
            put(IDT + 16 * vector, (handler >> 16) << 48 | 0x8e00_0008_0000L | (handler & 0xffff));
        }
        cpu().setState(entryState());
    }

    private static CpuState entryState() {
        CpuState state = new CpuState();
        state.cr0 = 0x8001_0031L;
        state.cr3 = 0x1000;
        state.cr4 = 0x620;
        state.efer = 0x500;
        state.cs = new CpuState.Segment(8, 0, -1, 0xa09b);
        state.gdtr = new CpuState.Table(GDT, 15);
        state.idtr = new CpuState.Table(IDT, 0xfff);
        state.registers[CpuState.RSP] = STACK_TOP;
        state.rip = ORIGIN + 8;
        return state;
    }

    private static byte[] assemble(String source) {
        try {
            Path text = Files.writeString(Files.createTempFile("program", ".asm"), source);
            Path image = Files.createTempFile("program", ".bin");
            try {
                Process nasm = new ProcessBuilder("nasm", "-o", image.toString(), text.toString())
                        .redirectErrorStream(true)
                        .start();
                String complaints = new String(nasm.getInputStream().readAllBytes(), UTF_8);
                assertThat(nasm.onExit().join().exitValue()).as(complaints).isZero();
                return Files.readAllBytes(image);
            } finally {
                Files.delete(text);
                Files.deleteIfExists(image);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Runs to the stop, and returns the registers. */
    long[] run() {
        runToPortWrite();
        return cpu().state().registers;
    }

    long get(long address) {
        return ram().get(ValueLayout.JAVA_LONG_UNALIGNED, address);
    }

    private void put(long address, long value) {
        ram().set(ValueLayout.JAVA_LONG_UNALIGNED, address, value);
    }

    /** Writes as the core does for a device: the CPU hears only of the pages that it watches. */
    void writeByDma(long address, int value) {
        ram().set(ValueLayout.JAVA_BYTE, address, (byte) value);
        if (watchedPages.contains(address & -PAGE_SIZE)) {
            cpu().watchedMemoryWritten(address, 1);
        }
    }

    @Override
    public void writePort(int port, int size, int value) {
        if (port == 0) {
            cpu().cancel();
        } else {
            device.run();
        }
    }

    @Override
    public long readMmio(long address, int size) {
        return ++mmioReads & 0xff;
    }

    @Override
    public void writeMmio(long address, int size, long value) {
        mmioWrites.add(value);
    }

    @Override
    public void watchWrites(long page, boolean watch) {
        if (watch) {
            watchedPages.add(page);
        } else {
            watchedPages.remove(page);
        }
    }

    @Override
    public int acknowledge(int cpu) {
        cpu().setInterruptPending(false);
        return VECTOR;
    }

    @Override
    public void guestError(String message) {
        log.add(message);
    }
}
