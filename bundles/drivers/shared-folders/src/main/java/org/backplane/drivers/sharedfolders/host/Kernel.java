package org.backplane.drivers.sharedfolders.host;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import org.backplane.api.hgcm.HgcmException;

/** Makes system calls, and has the native memory for their arguments. One thread uses it at a time. */
final class Kernel {
    private static final long ERRNO =
            Linker.Option.captureStateLayout().byteOffset(MemoryLayout.PathElement.groupElement("errno"));
    private static final MethodHandle SYSCALL = Linker.nativeLinker()
            .downcallHandle(
                    Linker.nativeLinker().defaultLookup().findOrThrow("syscall"),
                    FunctionDescriptor.of(
                            JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG),
                    Linker.Option.captureCallState("errno"),
                    Linker.Option.firstVariadicArg(1));

    private final Arena arena = Arena.ofAuto();
    private final MemorySegment callState = arena.allocate(Linker.Option.captureStateLayout());
    private final MemorySegment firstName = arena.allocate(Abi.PATH_MAX);
    private final MemorySegment secondName = arena.allocate(Abi.PATH_MAX);

    /** For the one structure that a call takes or fills. */
    final MemorySegment struct = arena.allocate(256, Long.BYTES);

    /** For a link's target, or a batch of directory entries. */
    final MemorySegment names = arena.allocate(Abi.PATH_MAX, Long.BYTES);

    /** The address of {@code name} as a C string, until the next use of this method. */
    long name(String name) throws HgcmException {
        return put(firstName, name);
    }

    long secondName(String name) throws HgcmException {
        return put(secondName, name);
    }

    /** The address of {@link #struct}, filled with 64-bit fields. */
    long struct(long... fields) {
        MemorySegment.copy(fields, 0, struct, JAVA_LONG, 0, fields.length);
        return struct.address();
    }

    long call(Syscall call, long a, long b, long c) throws HgcmException {
        return call(call, a, b, c, 0, 0);
    }

    long call(Syscall call, long a, long b, long c, long d, long e) throws HgcmException {
        long result;
        do {
            result = attempt(call, a, b, c, d, e, 0);
        } while (result == -Abi.EINTR);
        if (result < 0) {
            throw new HgcmException(FileErrors.of((int) -result));
        }
        return result;
    }

    /** Returns a failure as minus its errno. */
    long attempt(Syscall call, long a, long b, long c, long d, long e, long f) {
        try {
            long result = (long) SYSCALL.invokeExact(callState, (long) call.number, a, b, c, d, e, f);
            return result == -1 ? -callState.get(JAVA_INT, ERRNO) : result;
        } catch (RuntimeException | Error thrown) {
            throw thrown;
        } catch (Throwable thrown) {
            throw new LinkageError("cannot call the C library", thrown);
        }
    }

    private static long put(MemorySegment place, String name) throws HgcmException {
        if (name.length() >= place.byteSize()) {
            throw new HgcmException(FileErrors.FILENAME_TOO_LONG);
        }
        if (name.indexOf(0) >= 0) {
            throw new HgcmException(FileErrors.INVALID_NAME);
        }
        MemorySegment.copy(name.getBytes(ISO_8859_1), 0, place, JAVA_BYTE, 0, name.length());
        place.set(JAVA_BYTE, name.length(), (byte) 0);
        return place.address();
    }
}
