package org.backplane.devices.pc.pm;

import org.backplane.api.board.PciBus;
import org.backplane.api.board.PciHotPlugController;
import org.backplane.api.state.State;
import org.backplane.devices.pc.PciConfig;
import org.backplane.devices.pc.Wiring;

/** Turns the comings and goings of cards into events that the guest's AML reads one at a time. */
final class HotPlug implements PciHotPlugController {
    /** Linux answers a bus check by scanning one slot, and a device check by going over all of them. */
    private static final int BUS_CHECK = 0;

    private static final int EJECT_REQUEST = 3;

    /** Keeps the event of slot 0 from being zero. */
    private static final int VALID = 1 << 16;

    /** A bit for each slot. */
    static final class Slots implements State {
        int arrivalsToReport;
        int removalsToReport;

        /** The guest has been asked to eject, and has not yet. */
        int ejecting;

        /** The card is gone, so the eject that is to come is not meant for its successor. */
        int pulled;
    }

    private final Slots slots;
    private final PciBus bus;
    private final Runnable changed;

    HotPlug(Slots slots, PciBus bus, Runnable changed) {
        this.slots = slots;
        this.bus = bus;
        this.changed = changed;
    }

    /** Linux places a new card's BARs, but leaves decoding to a driver. Enabled here, the card works without one. */
    @Override
    public void cardInserted(int slot) {
        PciConfig.inSlot(bus, slot).forEach(PciConfig::enableDecoding);
        slots.arrivalsToReport |= 1 << slot;
        changed.run();
    }

    @Override
    public void requestRemoval(int slot) {
        slots.removalsToReport |= 1 << slot;
        changed.run();
    }

    /** An eject request is the one notification that makes a guest forget a card even if the slot is full again. */
    @Override
    public void cardRemoved(int slot) {
        int bit = 1 << slot;
        slots.arrivalsToReport &= ~bit;
        slots.removalsToReport = (slots.removalsToReport | bit) & ~(slots.ejecting & bit);
        slots.pulled |= bit;
        changed.run();
    }

    boolean hasEvents() {
        return (slots.arrivalsToReport | slots.removalsToReport) != 0;
    }

    /** Removals come first, since they may make room for an arrival. */
    int takeEvent() {
        int bit = Integer.lowestOneBit(slots.removalsToReport != 0 ? slots.removalsToReport : slots.arrivalsToReport);
        if (bit == 0) {
            return 0;
        }
        int notification;
        if (slots.removalsToReport != 0) {
            slots.removalsToReport &= ~bit;
            slots.ejecting |= bit;
            notification = EJECT_REQUEST;
        } else {
            slots.arrivalsToReport &= ~bit;
            notification = BUS_CHECK;
        }
        return VALID | notification << 8 | Integer.numberOfTrailingZeros(bit);
    }

    void eject(int slot) {
        if (slot < 0 || slot >= Wiring.PCI_SLOTS) {
            return;
        }
        int bit = 1 << slot;
        if ((bus.occupiedSlots() & bus.hotPlugSlots() & ~slots.pulled & bit) != 0) {
            slots.arrivalsToReport &= ~bit;
            slots.removalsToReport &= ~bit;
            bus.eject(slot);
        }
        slots.ejecting &= ~bit;
        slots.pulled &= ~bit;
    }
}
