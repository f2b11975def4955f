package org.backplane.devices.ata.drive;

import org.backplane.api.state.State;

/** The tray of a CD-ROM drive, its lock, and what the guest has yet to hear of them. */
final class Tray implements State {
    private static final int MEDIA_CLASS = 4;
    private static final int NO_EVENT_AVAILABLE = 0x80;

    private enum Event {
        NO_CHANGE(0),
        NEW_MEDIA(2),
        MEDIA_REMOVAL(3);

        final int code;

        Event(int code) {
            this.code = code;
        }
    }

    boolean open;
    boolean locked;

    /** The next command that depends on the disc fails, to say that it is another one. */
    boolean unitAttention;

    private Event event = Event.NO_CHANGE;

    /** Someone has put a disc in or taken it out, and has closed the tray. No lock stops the host. */
    void discChanged(boolean hasDisc) {
        open = false;
        unitAttention = hasDisc;
        event = hasDisc ? Event.NEW_MEDIA : Event.MEDIA_REMOVAL;
    }

    /** The disc stays on the tray, and is back when that closes. */
    void eject(boolean hasDisc) throws CheckCondition {
        if (locked && !open) {
            throw new CheckCondition(Sense.MEDIUM_REMOVAL_PREVENTED);
        }
        if (hasDisc && !open) {
            event = Event.MEDIA_REMOVAL;
        }
        open = true;
    }

    void load(boolean hasDisc) {
        if (open && hasDisc) {
            discChanged(true);
        }
        open = false;
    }

    /** GET EVENT STATUS NOTIFICATION, which must be polled. There are media events only. */
    Reply takeEvent(Packet packet, boolean hasDisc) throws CheckCondition {
        if (!packet.bit(1, 0)) {
            throw CheckCondition.invalidField();
        }
        if (!packet.bit(4, MEDIA_CLASS)) {
            return new Reply().bytes(NO_EVENT_AVAILABLE, 1 << MEDIA_CLASS).counted();
        }
        int mediaStatus = open ? 0x01 : hasDisc ? 0x02 : 0;
        Reply reply = new Reply().bytes(MEDIA_CLASS, 1 << MEDIA_CLASS, event.code, mediaStatus, 0, 0);
        // A host that asks for no more than the header has not heard the event.
        if (packet.allocationLength() > 4) {
            event = Event.NO_CHANGE;
        }
        return reply.counted();
    }

    Reply mechanismStatus() {
        return new Reply().bytes(0, open ? 0x10 : 0).zeros(6);
    }
}
