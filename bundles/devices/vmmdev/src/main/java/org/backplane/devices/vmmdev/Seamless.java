package org.backplane.devices.vmmdev;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.display.Area;
import org.backplane.api.display.VisibleRegions;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;

/** Keeps the rectangles that the guest's windows cover, for as long as the program that reports them is there. */
final class Seamless implements VisibleRegions {
    private static final int VIDEO_SET_VISIBLE_REGION = 72;
    private static final int GET_SEAMLESS_CHANGE_REQUEST = 73;
    private static final int MODE_DISABLED = 0;
    private static final int MODE_VISIBLE_REGION = 1;
    private static final int RECTANGLE_SIZE = 16;
    private static final int MAX_RECTANGLES = 4096;
    private static final int MAX_COORDINATE = 1 << 25;

    static final class Windows implements State {
        @SurvivesReset
        boolean requested;

        boolean reported;
        final List<Area> regions = new ArrayList<>();

        @Override
        public void validate() {
            State.requireRange("regions", regions.size(), 0, MAX_RECTANGLES);
            for (Area region : regions) {
                IntStream.of(region.x(), region.y(), region.width(), region.height())
                        .forEach(value -> State.requireRange("regions", value, 0, MAX_COORDINATE));
            }
        }
    }

    private final DeviceContext context;
    private final Windows windows;
    private final GuestReports guest;
    private final Events events;

    private Seamless(DeviceContext context, Windows windows, GuestReports guest, Events events) {
        this.context = context;
        this.windows = windows;
        this.guest = guest;
        this.events = events;
    }

    static void plugIn(DeviceContext context, Windows windows, Requests requests, GuestReports guest, Events events) {
        Seamless seamless = new Seamless(context, windows, guest, events);
        requests.handle(VIDEO_SET_VISIBLE_REGION, Integer.BYTES, seamless::setRegions);
        requests.answer(
                GET_SEAMLESS_CHANGE_REQUEST,
                8,
                request -> request.set(0, Integer.BYTES, windows.requested ? MODE_VISIBLE_REGION : MODE_DISABLED));
        guest.onDriverStart(seamless::showAll);
        guest.onCapabilities(seamless::followCapability);
        context.offer(VisibleRegions.class, seamless);
        context.info("visible-regions", () -> windows.reported ? Integer.toString(windows.regions.size()) : "all");
    }

    @Override
    public Optional<List<Area>> visibleRegions() {
        return windows.reported ? Optional.of(List.copyOf(windows.regions)) : Optional.empty();
    }

    @Override
    public boolean requestSeamless(boolean on) {
        if (on && !guest.supportsSeamless()) {
            return false;
        }
        windows.requested = on;
        if (!on) {
            showAll();
        }
        events.raise(Events.SEAMLESS_MODE_CHANGE_REQUEST);
        return true;
    }

    private void followCapability() {
        if (!guest.supportsSeamless()) {
            showAll();
        } else if (windows.requested) {
            events.raise(Events.SEAMLESS_MODE_CHANGE_REQUEST);
        }
    }

    private int setRegions(Request request) {
        long count = request.get(0, Integer.BYTES);
        if (count > MAX_RECTANGLES || Integer.BYTES + count * RECTANGLE_SIZE > request.bodySize()) {
            context.guestError("%d visible regions are more than their request holds, or than %d"
                    .formatted(count, MAX_RECTANGLES));
            return HgcmStatus.INVALID_PARAMETER;
        }
        windows.reported = true;
        windows.regions.clear();
        for (int index = 0; index < count; index++) {
            Area region = rectangle(request, Integer.BYTES + index * RECTANGLE_SIZE);
            if (!region.isEmpty()) {
                windows.regions.add(region);
            }
        }
        return HgcmStatus.SUCCESS;
    }

    private static Area rectangle(Request request, int offset) {
        IntUnaryOperator edge = index -> Math.clamp(request.getInt(offset + index * Integer.BYTES), 0, MAX_COORDINATE);
        int left = edge.applyAsInt(0);
        int top = edge.applyAsInt(1);
        return new Area(left, top, edge.applyAsInt(2) - left, edge.applyAsInt(3) - top);
    }

    private void showAll() {
        windows.reported = false;
        windows.regions.clear();
    }
}
