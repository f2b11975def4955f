package org.backplane.drivers.network.tap;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.backplane.api.driver.DriverContext;
import org.backplane.network.VirtioNetHeader;

/**
 * The descriptor of an interface of Linux's TUN/TAP driver, whose frames come behind a {@link VirtioNetHeader}. An
 * instance shares it with its successor through the estate, since an interface that was made here goes when it is closed.
 */
final class TapInterface {
    static final int CLOSED = -1;

    private static final int TUNSETIFF = 0x400454ca;
    private static final int TUNSETOFFLOAD = 0x400454d0;
    private static final int TUNSETVNETHDRSZ = 0x400454d8;
    private static final int IFF_TAP = 0x0002;
    private static final int IFF_NO_PI = 0x1000;
    private static final int IFF_VNET_HDR = 0x4000;
    private static final int TUN_F_CSUM = 1;
    private static final int TUN_F_TSO4 = 2;
    private static final int TUN_F_TSO6 = 4;
    private static final int IFREQ_SIZE = 40;
    private static final int IFR_FLAGS = 16;

    private final String name;
    private final Path cloneDevice;
    private final AtomicInteger descriptor;
    private final boolean inherited;

    TapInterface(DriverContext context, Path cloneDevice, ConcurrentMap<String, Object> estate) {
        this.name = context.config().get(TapType.NAME);
        this.cloneDevice = cloneDevice;
        String key = "tap 1 " + name + " " + context.machineName() + "/" + context.name();
        AtomicInteger users;
        synchronized (estate) {
            List<?> shared =
                    (List<?>) estate.computeIfAbsent(key, _ -> List.of(new AtomicInteger(CLOSED), new AtomicInteger()));
            descriptor = (AtomicInteger) shared.get(0);
            users = (AtomicInteger) shared.get(1);
            inherited = users.incrementAndGet() > 1;
        }
        context.whenGone("interface", () -> {
            synchronized (estate) {
                if (users.decrementAndGet() == 0) {
                    estate.remove(key);
                    close();
                }
            }
        });
    }

    /** Whether an earlier instance in the same place has had it, open or not. */
    boolean isInherited() {
        return inherited;
    }

    int descriptor() {
        return descriptor.get();
    }

    boolean isOpen() {
        return descriptor() != CLOSED;
    }

    boolean exists() {
        try (Arena arena = Arena.ofConfined()) {
            return Libc.IF_NAMETOINDEX.call(arena.allocateFrom(name).address(), 0, 0) > 0;
        }
    }

    /** @throws IOException with the cause and the cure */
    void open() throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            int opened = Libc.OPEN.call(
                    arena.allocateFrom(cloneDevice.toString()).address(),
                    Libc.O_RDWR | Libc.O_NONBLOCK | Libc.O_CLOEXEC,
                    0);
            if (opened < 0) {
                throw new IOException(whyNoDevice(-opened));
            }
            int result = attach(opened, arena);
            if (result < 0) {
                Libc.CLOSE.call(opened, 0, 0);
                throw new IOException(whyNoInterface(-result));
            }
            descriptor.set(opened);
        }
    }

    void close() {
        int open = descriptor.getAndSet(CLOSED);
        if (open != CLOSED) {
            // The offloads outlast the descriptor, and the interface's next user may not expect them.
            Libc.IOCTL.call(open, TUNSETOFFLOAD, 0);
            Libc.CLOSE.call(open, 0, 0);
        }
    }

    private int attach(int opened, Arena arena) {
        MemorySegment request = arena.allocate(IFREQ_SIZE, Long.BYTES);
        request.setString(0, name);
        request.set(JAVA_SHORT, IFR_FLAGS, (short) (IFF_TAP | IFF_NO_PI | IFF_VNET_HDR));
        int result = Libc.IOCTL.call(opened, TUNSETIFF, request.address());
        if (result >= 0) {
            MemorySegment headerSize = arena.allocateFrom(JAVA_INT, VirtioNetHeader.SIZE);
            result = Libc.IOCTL.call(opened, TUNSETVNETHDRSZ, headerSize.address());
        }
        return result < 0 ? result : Libc.IOCTL.call(opened, TUNSETOFFLOAD, TUN_F_CSUM | TUN_F_TSO4 | TUN_F_TSO6);
    }

    private String whyNoDevice(int errno) {
        return switch (errno) {
            case Libc.ENOENT, Libc.ENODEV ->
                "this host has no %1$s; run 'modprobe tun', or start the container with '--device %1$s'"
                        .formatted(cloneDevice);
            case Libc.EACCES, Libc.EPERM -> "no permission to read and write " + cloneDevice;
            default -> "cannot open " + cloneDevice + ": errno " + errno;
        };
    }

    private String whyNoInterface(int errno) {
        return switch (errno) {
            case Libc.EPERM, Libc.EACCES ->
                exists()
                        ? "no permission to use " + name + ", which belongs to another user or group"
                        : "no permission to make %1$s; as root, run 'ip tuntap add %1$s mode tap user %2$s'"
                                .formatted(name, System.getProperty("user.name"));
            case Libc.EBUSY -> name + " is in use by another machine or program";
            case Libc.EINVAL -> name + " is not a TAP interface with one queue";
            default -> "cannot attach to " + name + ": errno " + errno;
        };
    }
}
