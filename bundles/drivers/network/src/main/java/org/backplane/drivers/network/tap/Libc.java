package org.backplane.drivers.network.tap;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.StructLayout;
import java.lang.invoke.MethodHandle;
import java.util.Locale;

/** The C library's functions that a TAP needs, on 64-bit Linux, where each argument travels in a register. */
enum Libc {
    OPEN,
    CLOSE,
    IOCTL,
    READ,
    WRITE,
    POLL,
    EVENTFD,
    IF_NAMETOINDEX;

    static final int EPERM = 1;
    static final int ENOENT = 2;
    static final int EAGAIN = 11;
    static final int EACCES = 13;
    static final int EBUSY = 16;
    static final int ENODEV = 19;
    static final int EINVAL = 22;

    static final int O_RDWR = 2;
    static final int O_NONBLOCK = 0x800;
    static final int O_CLOEXEC = 0x80000;

    private static final int EINTR = 4;
    private static final StructLayout STATE = Linker.Option.captureStateLayout();
    private static final long ERRNO = STATE.byteOffset(MemoryLayout.PathElement.groupElement("errno"));
    private static final MethodHandle CALL = Linker.nativeLinker()
            .downcallHandle(
                    FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_LONG),
                    Linker.Option.captureCallState("errno"));

    private final long address = Linker.nativeLinker()
            .defaultLookup()
            .findOrThrow(name().toLowerCase(Locale.ROOT))
            .address();

    /** Returns a failure as minus its errno. The caller keeps alive the memory whose addresses it passes. */
    int call(long first, long second, long third) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment state = arena.allocate(STATE);
            while (true) {
                int result = (int) CALL.invokeExact(MemorySegment.ofAddress(address), state, first, second, third);
                int errno = state.get(JAVA_INT, ERRNO);
                if (result >= 0 || errno != EINTR) {
                    return result >= 0 ? result : -errno;
                }
            }
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new LinkageError("cannot call the C library", e);
        }
    }
}
