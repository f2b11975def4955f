package org.backplane.devices.vmmdev;

import java.time.Duration;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.backplane.api.config.Key;
import org.backplane.api.config.Sizes;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.memory.Balloon;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;

/** VirtualBox's memory balloon, which the guest fills and empties 1 MiB at a time. */
final class ChunkBalloon {
    static final Key<Boolean> ENABLED = Key.flag("balloon", "this card is the machine's memory balloon");

    private static final int GET_MEMBALLOON_CHANGE_REQ = 111;
    private static final int CHANGE_MEMBALLOON = 113;

    private static final long PAGE_SIZE = 4096;
    private static final int PAGES_IN_CHUNK = 256;
    private static final long CHUNK_SIZE = PAGES_IN_CHUNK * PAGE_SIZE;
    private static final long HIGH_MEMORY = 1L << 32;

    /** Linux says that its driver is active before it has a handler for the interrupt, which others may share. */
    private static final Duration TIME_TO_SETTLE = Duration.ofSeconds(1);

    static final class Size implements State {
        @SurvivesReset
        long targetChunks;

        @Override
        public void validate() {
            State.requireRange("targetChunks", targetChunks, 0, Integer.MAX_VALUE);
        }
    }

    private final Size size;
    private final Events events;
    private final Balloon balloon;
    private final Timer settled;

    private ChunkBalloon(DeviceContext context, Size size, Events events) {
        this.size = size;
        this.events = events;
        balloon = context.balloon(this::setTarget);
        settled = context.timer("balloon", this::startAsking);
    }

    static void plugIn(DeviceContext context, Size size, Requests requests, GuestReports guest, Events events) {
        if (context.config().get(ENABLED)) {
            ChunkBalloon chunks = new ChunkBalloon(context, size, events);
            requests.answer(GET_MEMBALLOON_CHANGE_REQ, 12, chunks::tellTarget);
            requests.handle(CHANGE_MEMBALLOON, 8 + PAGES_IN_CHUNK * Long.BYTES, chunks::change);
            guest.onDriverStart(chunks.balloon::deflateAll);
            guest.onDriverActivity(chunks::follow);
            context.info("balloon-target", () -> Sizes.format(size.targetChunks * CHUNK_SIZE));
        }
    }

    private void setTarget(long bytes) {
        size.targetChunks = Math.clamp(bytes / CHUNK_SIZE, 0, Integer.MAX_VALUE);
        events.raise(Events.BALLOON_CHANGE_REQUEST);
    }

    private void follow(boolean driverIsActive) {
        if (driverIsActive) {
            settled.armAfter(TIME_TO_SETTLE);
        } else {
            settled.cancel();
            events.setForced(Events.BALLOON_CHANGE_REQUEST, false);
        }
    }

    /** Linux's driver acts on the event, but leaves it to a program that stock guests lack to unmask it. */
    private void startAsking() {
        events.setForced(Events.BALLOON_CHANGE_REQUEST, true);
        if (size.targetChunks > 0) {
            events.raise(Events.BALLOON_CHANGE_REQUEST);
        }
    }

    private void tellTarget(Request request) {
        long chunks = chunksFrom(request.memory(), 0) + chunksFrom(request.memory(), HIGH_MEMORY);
        request.set(0, Integer.BYTES, Math.min(size.targetChunks, chunks)).set(4, Integer.BYTES, chunks);
    }

    private static long chunksFrom(GuestMemory memory, long address) {
        long count = 0;
        while (memory.contains(address + count * CHUNK_SIZE, PAGE_SIZE)) {
            count++;
        }
        return count;
    }

    /** Each call to the GMM interrupts the CPUs, so neighbours go together. */
    private int change(Request request) {
        if (request.getInt(0) != PAGES_IN_CHUNK) {
            return HgcmStatus.INVALID_PARAMETER;
        }
        boolean inflate = request.getInt(4) != 0;
        long[] pages = IntStream.range(0, PAGES_IN_CHUNK)
                .mapToLong(index -> request.get(8 + Long.BYTES * index, Long.BYTES))
                .sorted()
                .toArray();
        if (Arrays.stream(pages)
                .anyMatch(page -> page % PAGE_SIZE != 0 || !request.memory().contains(page, PAGE_SIZE))) {
            return HgcmStatus.INVALID_PARAMETER;
        }
        int first = 0;
        for (int last = 0; last < pages.length; last++) {
            if (last + 1 == pages.length || pages[last + 1] > pages[last] + PAGE_SIZE) {
                long bytes = pages[last] + PAGE_SIZE - pages[first];
                if (inflate) {
                    balloon.inflate(pages[first], bytes);
                } else {
                    balloon.deflate(pages[first], bytes);
                }
                first = last + 1;
            }
        }
        return HgcmStatus.SUCCESS;
    }
}
