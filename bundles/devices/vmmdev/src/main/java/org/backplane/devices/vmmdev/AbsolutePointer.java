package org.backplane.devices.vmmdev;

import org.backplane.api.device.DeviceContext;
import org.backplane.api.input.Pointer;
import org.backplane.api.state.State;

/** Tells the guest where the host's pointer is. Buttons and the wheel have no way through this card. */
final class AbsolutePointer implements Pointer {
    private static final int GET_MOUSE_STATUS = 1;
    private static final int SET_MOUSE_STATUS = 2;
    private static final int GUEST_CAN_ABSOLUTE = 1;
    private static final int HOST_WANTS_ABSOLUTE = 1 << 1;
    private static final int GUEST_NEEDS_HOST_CURSOR = 1 << 2;
    private static final int NEW_PROTOCOL = 1 << 4;
    private static final int GUEST_FEATURES = GUEST_CAN_ABSOLUTE | GUEST_NEEDS_HOST_CURSOR | NEW_PROTOCOL;

    static final class Position implements State {
        int features;
        int x;
        int y;
        boolean unread;
    }

    private final Position position;
    private final Events events;

    private AbsolutePointer(Position position, Events events) {
        this.position = position;
        this.events = events;
    }

    static void plugIn(DeviceContext context, Position position, Requests requests, GuestReports guest, Events events) {
        AbsolutePointer pointer = new AbsolutePointer(position, events);
        requests.answer(GET_MOUSE_STATUS, 12, pointer::report);
        requests.answer(SET_MOUSE_STATUS, 12, request -> pointer.setFeatures(request.getInt(0)));
        guest.onDriverStart(() -> pointer.setFeatures(0));
        context.offer(Pointer.class, pointer);
        context.info("pointer", () -> pointer.isWanted() ? "absolute" : "unused");
    }

    @Override
    public boolean moveTo(int x, int y) {
        if (!isWanted()) {
            return false;
        }
        position.x = Math.clamp(x, 0, MAX);
        position.y = Math.clamp(y, 0, MAX);
        position.unread = true;
        events.raise(Events.MOUSE_POSITION_CHANGED);
        return true;
    }

    @Override
    public boolean hasUnread() {
        return position.unread && isWanted();
    }

    private boolean isWanted() {
        return (position.features & GUEST_CAN_ABSOLUTE) != 0;
    }

    private void setFeatures(int features) {
        position.features = features & GUEST_FEATURES;
    }

    private void report(Request request) {
        request.set(0, Integer.BYTES, position.features | HOST_WANTS_ABSOLUTE)
                .set(4, Integer.BYTES, position.x)
                .set(8, Integer.BYTES, position.y);
        position.unread = false;
    }
}
