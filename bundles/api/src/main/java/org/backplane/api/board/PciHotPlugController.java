package org.backplane.api.board;

import org.osgi.annotation.versioning.ConsumerType;

/** The role of the chip that tells the guest about cards that come and go. The core calls it. */
@ConsumerType
public interface PciHotPlugController {
    void cardInserted(int slot);

    /** Asks the guest to let go of a card. If it does, the controller calls {@link PciBus#eject}. */
    void requestRemoval(int slot);

    /** A card was pulled without the guest's consent. */
    void cardRemoved(int slot);
}
