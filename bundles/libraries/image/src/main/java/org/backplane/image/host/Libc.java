package org.backplane.image.host;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.*;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.StructLayout;
import java.lang.invoke.*;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.Locale;

/**
 * The C library's file functions on 64-bit Linux, where every argument travels in a register. So two signatures serve
 * them all, which matters because each takes the JVM milliseconds to link. A failure is returned as minus its errno.
 */
enum Libc {
    OPEN(true),
    CLOSE(true),
    FCNTL(true),
    FTRUNCATE(true),
    FSYNC(true),
    FDATASYNC(true),
    FALLOCATE(true),
    LSEEK(false),
    PREAD(false),
    PWRITE(false);

    private static final int EINTR = 4;
    private static final Linker.Option ERRNO = Linker.Option.captureCallState("errno");
    private static final StructLayout STATE = Linker.Option.captureStateLayout();
    private static final long ERRNO_OFFSET = STATE.byteOffset(MemoryLayout.PathElement.groupElement("errno"));
    private static final MethodHandle WITH_NUMBERS = Linker.nativeLinker()
            .downcallHandle(FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG), ERRNO);
    private static final MethodHandle WITH_BUFFER = Linker.nativeLinker()
            .downcallHandle(FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, ADDRESS, JAVA_LONG, JAVA_LONG), ERRNO);

    private final long address;
    private final boolean returnsInt;

    Libc(boolean returnsInt) {
        this.address = Linker.nativeLinker()
                .defaultLookup()
                .findOrThrow(name().toLowerCase(Locale.ROOT))
                .address();
        this.returnsInt = returnsInt;
    }

    long call(long first, long second, long third, long fourth) {
        return call(state -> (long) WITH_NUMBERS.invokeExact(function(), state, first, second, third, fourth));
    }

    /** Calls {@code pread} or {@code pwrite}. The buffer cannot be freed meanwhile. */
    long transfer(long descriptor, MemorySegment buffer, long position) {
        return call(state ->
                (long) WITH_BUFFER.invokeExact(function(), state, descriptor, buffer, buffer.byteSize(), position));
    }

    /** A call of this function that refers to no class of ours, and whose result nobody hears. */
    MethodHandle boundTo(long argument) {
        MemorySegment state = Arena.ofAuto().allocate(STATE);
        return MethodHandles.insertArguments(WITH_NUMBERS, 0, function(), state, argument, 0L, 0L, 0L);
    }

    private interface Call {
        long make(MemorySegment state) throws Throwable;
    }

    private long call(Call call) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment state = arena.allocate(STATE);
            while (true) {
                long register = call.make(state);
                long result = returnsInt ? (int) register : register;
                if (result >= 0) {
                    return result;
                }
                int errno = state.get(JAVA_INT, ERRNO_OFFSET);
                if (errno != EINTR) {
                    return -errno;
                }
            }
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new LinkageError("cannot call the C library", e);
        }
    }

    private MemorySegment function() {
        return MemorySegment.ofAddress(address);
    }
}
