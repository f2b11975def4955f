package org.backplane.devices.vmmdev;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.pdm.Counter;

/** Checks the header of each request, and hands it to the part of the card that knows its type. */
final class Requests {
    private static final int HEADER_VERSION = 0x10001;
    private static final int MAX_SIZE = 1 << 20;
    private static final int VERSION = 4;
    private static final int TYPE = 8;
    private static final int STATUS = 12;
    private static final int VERR_VERSION_MISMATCH = -11;

    interface Handler {
        /** Returns the status. */
        int handle(Request request);
    }

    private record Kind(int bodySize, Handler handler) {}

    private final DeviceContext context;
    private final GuestMemory memory;
    private final Counter count;
    private final Map<Integer, Kind> kinds = new HashMap<>();

    Requests(DeviceContext context) {
        this.context = context;
        // Not the function's DMA: guests never make this card a bus master.
        memory = context.memory();
        count = context.counter("requests");
    }

    /** Takes requests of a type that have at least {@code bodySize} bytes after the header. */
    void handle(int type, int bodySize, Handler handler) {
        kinds.put(type, new Kind(bodySize, handler));
    }

    /** The same for requests that cannot fail. */
    void answer(int type, int bodySize, Consumer<Request> action) {
        handle(type, bodySize, request -> {
            action.accept(request);
            return HgcmStatus.SUCCESS;
        });
    }

    void perform(long address) {
        count.increment();
        if (memory.contains(address, Request.HEADER_SIZE)) {
            memory.write(address + STATUS, Integer.BYTES, statusOf(address));
        } else {
            context.guestError("the request at 0x%x is not in RAM".formatted(address));
        }
    }

    /** The request at an address, unless its size is out of bounds. */
    Optional<Request> at(long address) {
        long size = memory.read(address, Integer.BYTES);
        return size >= Request.HEADER_SIZE && size <= MAX_SIZE && memory.contains(address, size)
                ? Optional.of(new Request(memory, address, (int) size))
                : Optional.empty();
    }

    private int statusOf(long address) {
        if (memory.read(address + VERSION, Integer.BYTES) != HEADER_VERSION) {
            context.guestError("the request at 0x%x has a header of an unknown version".formatted(address));
            return VERR_VERSION_MISMATCH;
        }
        int type = (int) memory.read(address + TYPE, Integer.BYTES);
        Kind kind = kinds.get(type);
        if (kind == null) {
            return HgcmStatus.NOT_IMPLEMENTED;
        }
        Request request = at(address).orElse(null);
        if (request == null || request.bodySize() < kind.bodySize) {
            context.guestError(
                    "a request of type %d cannot have %d bytes".formatted(type, memory.read(address, Integer.BYTES)));
            return HgcmStatus.INVALID_PARAMETER;
        }
        return kind.handler.handle(request);
    }
}
