package org.backplane.devices.virtio;

import java.util.Arrays;
import org.backplane.api.config.Key;
import org.backplane.api.config.Sizes;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.memory.Balloon;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;
import org.backplane.virtio.Request;
import org.backplane.virtio.Virtio;
import org.backplane.virtio.VirtioState;

/** The traditional memory balloon of virtio 1.2, section 5.5. Not modelled: free page hints and page poison. */
final class MemoryBalloon implements Device {
    static final Key<Boolean> DEFLATE_ON_OOM = Key.flag(
                    "deflate-on-oom", "a guest that runs out of memory may take pages back")
            .orElse("on");
    static final Key<Boolean> FREE_PAGE_REPORTING = Key.flag(
                    "free-page-reporting", "the guest gives back the memory that it frees")
            .orElse("on");

    private static final int DEVICE_ID = 5;
    private static final long VIRTIO_BALLOON_F_STATS_VQ = 1 << 1;
    private static final long VIRTIO_BALLOON_F_DEFLATE_ON_OOM = 1 << 2;
    private static final long VIRTIO_BALLOON_F_PAGE_REPORTING = 1 << 5;
    private static final int STATISTICS_QUEUE = 2;
    private static final int QUEUE_SIZE = 128;
    private static final long PAGE_SIZE = 4096;
    private static final long MAX_PAGES = 0xffff_ffffL;

    /** Linux sends 256 at a time. */
    private static final int MAX_PAGES_IN_REQUEST = 4096;

    static final class Card implements State {
        final VirtioState virtio = new VirtioState();
        final Statistics.Latest statistics = new Statistics.Latest();

        @SurvivesReset
        long targetPages;

        /** As the driver counts them. */
        long actualPages;
    }

    private interface RangeAction {
        void apply(long address, long size);
    }

    private final Card card = new Card();
    private final Balloon balloon;
    private final Statistics statistics;
    private final Virtio virtio;

    MemoryBalloon(DeviceContext context) {
        balloon = context.balloon(this::setTarget);
        statistics = new Statistics(context, card.statistics, balloon, this::askForStatistics);
        virtio = Virtio.device(DEVICE_ID)
                .features(VIRTIO_BALLOON_F_STATS_VQ)
                .features(context.config().get(DEFLATE_ON_OOM) ? VIRTIO_BALLOON_F_DEFLATE_ON_OOM : 0)
                .features(context.config().get(FREE_PAGE_REPORTING) ? VIRTIO_BALLOON_F_PAGE_REPORTING : 0)
                .config(0, 4, () -> card.targetPages)
                .config(4, 4, () -> card.actualPages, this::setActual)
                .serve("inflate", QUEUE_SIZE, request -> movePages(request, balloon::inflate))
                .serve("deflate", QUEUE_SIZE, request -> movePages(request, balloon::deflate))
                // Linux numbers only the queues that it uses, so reports come on whichever follows the others.
                .serve("statistics", QUEUE_SIZE, this::takeStatisticsOrReport)
                .serve("reporting", QUEUE_SIZE, this::discardFreePages)
                .serve("reporting at 4", QUEUE_SIZE, this::discardFreePages)
                .onDriverReset(this::forgetDriver)
                .plugIn(context, card.virtio);
        context.info("target", () -> Sizes.format(card.targetPages * PAGE_SIZE));
        context.info("actual", () -> Sizes.format(card.actualPages * PAGE_SIZE));
    }

    @Override
    public State state() {
        return card;
    }

    @Override
    public void restored() {
        statistics.publish();
    }

    private void setTarget(long bytes) {
        card.targetPages = Math.clamp(bytes / PAGE_SIZE, 0, MAX_PAGES);
        // Also for the same target: a guest that has deflated for lack of memory tries again only when it is told.
        virtio.configChanged();
    }

    private void setActual(long pages) {
        card.actualPages = pages;
        if (pages == card.targetPages) {
            askForStatistics();
        }
    }

    /** Drivers list pages in any order, and each call to the GMM interrupts the CPUs, so neighbours go together. */
    private void movePages(Request request, RangeAction move) {
        int count = request.readableBytes() / Integer.BYTES;
        if (count > MAX_PAGES_IN_REQUEST) {
            virtio.fail("a request lists %d pages, and the limit is %d".formatted(count, MAX_PAGES_IN_REQUEST));
            return;
        }
        long[] pages = new long[count];
        Arrays.setAll(pages, index -> request.read(Integer.BYTES * index, Integer.BYTES));
        Arrays.sort(pages);
        for (int first = 0, end; first < count && request.isPending(); first = end) {
            end = first + 1;
            while (end < count && pages[end] <= pages[end - 1] + 1) {
                end++;
            }
            move.apply(pages[first] * PAGE_SIZE, (pages[end - 1] - pages[first] + 1) * PAGE_SIZE);
        }
        request.complete(0);
    }

    /** The driver's buffer stays here until it is time for new figures. */
    private void takeStatisticsOrReport(Request request) {
        if (virtio.negotiated(VIRTIO_BALLOON_F_STATS_VQ)) {
            statistics.read(request);
        } else {
            discardFreePages(request);
        }
    }

    private void askForStatistics() {
        virtio.queue(STATISTICS_QUEUE).pending().forEach(request -> request.complete(0));
    }

    private void discardFreePages(Request request) {
        if (!virtio.negotiated(VIRTIO_BALLOON_F_PAGE_REPORTING)) {
            virtio.fail("free pages are reported without the feature");
        }
        request.forEachWritablePiece((address, length) -> {
            long first = Math.ceilDiv(address, PAGE_SIZE) * PAGE_SIZE;
            long end = (address + length) & -PAGE_SIZE;
            if (length > 0 && first < end) {
                balloon.discard(first, end - first);
            }
        });
        request.complete(0);
    }

    private void forgetDriver() {
        card.actualPages = 0;
        statistics.forget();
        balloon.deflateAll();
    }
}
