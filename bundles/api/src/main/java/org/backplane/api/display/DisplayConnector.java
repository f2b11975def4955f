package org.backplane.api.display;

import org.backplane.api.pdm.LunType;
import org.osgi.annotation.versioning.ConsumerType;

/** The host's side of a display chain, as the card or filter above sees it. */
@ConsumerType
public interface DisplayConnector {
    LunType<DisplayConnector, Screen> LUN = new LunType<>("display", DisplayConnector.class, Screen.class);

    /** The guest has changed a mode or the layout, so that a viewer may want to refresh before its time. */
    void modeChanged();
}
