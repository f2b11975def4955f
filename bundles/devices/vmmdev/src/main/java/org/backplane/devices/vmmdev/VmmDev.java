package org.backplane.devices.vmmdev;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.PciFunction;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;

/**
 * VirtualBox's VMMDev card, interface version 1.04. The guest writes the physical address of a request to a port, and
 * finds the answer in its place.
 */
final class VmmDev implements Device {
    private static final int GET_HOST_VERSION = 4;
    private static final int GET_HOST_TIME = 10;
    private static final int GET_HYPERVISOR_INFO = 20;

    /** The release of VirtualBox whose interface this is. Guests choose their requests by it. */
    private static final int MAJOR_VERSION = 6;

    private static final int MINOR_VERSION = 1;
    private static final int HVF_HGCM_PHYS_PAGE_LIST = 1;

    static final class Card implements State {
        final Events.Bits events = new Events.Bits();
        final GuestReports.Latest guest = new GuestReports.Latest();
        final GuestLog.Lines log = new GuestLog.Lines();
        final Heartbeat.Pulse heartbeat = new Heartbeat.Pulse();
        final ChunkBalloon.Size balloon = new ChunkBalloon.Size();
        final Hgcm.Ledger hgcm = new Hgcm.Ledger();
        final AbsolutePointer.Position pointer = new AbsolutePointer.Position();
        final Seamless.Windows seamless = new Seamless.Windows();
    }

    private final Card card = new Card();
    private final Events events;
    private final Hgcm hgcm;

    VmmDev(DeviceContext context) {
        PciFunction pci = context.pci(0x80ee, 0xcafe).classCode(0x088000);
        Requests requests = new Requests(context);
        events = new Events(card.events, pci.interrupt(), requests);
        hgcm = new Hgcm(context, card.hgcm, requests, events);
        GuestReports guest = new GuestReports(context, card.guest, requests);
        guest.onDriverStart(hgcm::disconnectAll);
        GuestLog.plugIn(context, card.log, requests);
        Heartbeat.plugIn(context, card.heartbeat, requests, guest);
        ChunkBalloon.plugIn(context, card.balloon, requests, guest, events);
        AbsolutePointer.plugIn(context, card.pointer, requests, guest, events);
        Seamless.plugIn(context, card.seamless, requests, guest, events);

        requests.answer(
                GET_HOST_VERSION,
                16,
                request -> request.set(0, 2, MAJOR_VERSION)
                        .set(2, 2, MINOR_VERSION)
                        .set(4, 8, 0)
                        .set(12, 4, HVF_HGCM_PHYS_PAGE_LIST));
        requests.answer(GET_HOST_TIME, 8, request -> request.set(0, 8, System.currentTimeMillis()));
        // The hypervisor needs no room in the guest's address space.
        requests.answer(GET_HYPERVISOR_INFO, 8, request -> request.set(0, 8, 0));

        pci.ioBar(0, 32, Registers.of(32).writeOnly(0, "request", requests::perform));
        pci.memoryBar(1, EventPage.SIZE, new EventPage(events));
    }

    @Override
    public State state() {
        return card;
    }

    @Override
    public void reset() {
        hgcm.disconnectAll();
    }

    @Override
    public void restored() {
        hgcm.restored();
    }

    @Override
    public void cloned() {
        events.raise(Events.RESTORED);
    }
}
