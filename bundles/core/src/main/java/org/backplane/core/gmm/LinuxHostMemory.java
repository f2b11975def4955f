package org.backplane.core.gmm;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;
import java.util.Set;
import org.backplane.api.config.Sizes;
import org.backplane.api.machine.MachineException;

/** Chunks in one reserved range of addresses, which costs the host nothing until a page of it is touched. */
final class LinuxHostMemory implements HostMemory {
    private static final int PROT_NONE = 0;
    private static final int PROT_READ_WRITE = 3;
    private static final int MAP_PRIVATE_ANONYMOUS_NORESERVE = 0x4022;
    private static final int MAP_FIXED = 0x10;
    private static final long MAP_FAILED = -1;
    private static final int MADV_HUGEPAGE = 14;

    private final MethodHandle mmap = function(
            "mmap", FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG));
    private final MethodHandle madvise =
            function("madvise", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT));
    private final long reservation;
    private final long reservedBytes;
    private final long base;

    /** @throws MachineException if the host will not reserve that much */
    LinuxHostMemory(int chunks) {
        // One more than is needed, so that chunks can be aligned for the host's large pages.
        reservedBytes = (chunks + 1L) * Chunk.SIZE;
        reservation = map(0, reservedBytes, PROT_NONE, 0);
        base = (reservation + Chunk.SIZE - 1) & -Chunk.SIZE;
    }

    /** The constants above hold for these architectures. */
    static boolean isSupported() {
        return "Linux".equals(System.getProperty("os.name"))
                && Set.of("amd64", "aarch64").contains(System.getProperty("os.arch", ""));
    }

    @Override
    public long commit(int chunk) {
        long address = map(addressOf(chunk), Chunk.SIZE, PROT_READ_WRITE, MAP_FIXED);
        // Chunks are filled densely, so a large page wastes little. It is advice: a refusal changes nothing.
        call(madvise, address, Chunk.SIZE, MADV_HUGEPAGE);
        return address;
    }

    @Override
    public void release(int chunk) {
        map(addressOf(chunk), Chunk.SIZE, PROT_NONE, MAP_FIXED);
    }

    @Override
    public void close() {
        call(function("munmap", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG)), reservation, reservedBytes);
    }

    private long addressOf(int chunk) {
        return base + chunk * Chunk.SIZE;
    }

    private long map(long address, long size, int protection, int flags) {
        long mapped = call(mmap, address, size, protection, MAP_PRIVATE_ANONYMOUS_NORESERVE | flags, -1, 0L);
        if (mapped == MAP_FAILED) {
            throw new MachineException("the host refuses " + Sizes.format(size) + " more of memory for guests");
        }
        return mapped;
    }

    private static long call(MethodHandle function, Object... arguments) {
        try {
            return ((Number) function.invokeWithArguments(arguments)).longValue();
        } catch (Throwable e) {
            throw new LinkageError("cannot call the C library", e);
        }
    }

    private static MethodHandle function(String name, FunctionDescriptor signature) {
        Linker linker = Linker.nativeLinker();
        return linker.downcallHandle(linker.defaultLookup().findOrThrow(name), signature);
    }
}
