package org.backplane.api.driver;

import java.io.InputStream;
import org.backplane.api.pdm.Arrival;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.state.StateTree;
import org.osgi.annotation.versioning.ProviderType;

/** A driver's say in one capture of its machine. Any thread may use it, until the driver has finished capturing. */
@ProviderType
public interface Capture {
    Occasion occasion();

    /**
     * Stores a reference to something on the host that belongs to this moment, such as a frozen layer of a disk. Every
     * driver that is built from the capture gets it as {@link Arrival#reference}. Keep what it refers to until
     * {@link DriverType#release}.
     */
    void keep(StateTree reference);

    /**
     * For {@link Occasion#SAVE}: puts data of any length into the saved file, to come back as {@link Arrival#attachment}.
     * The stream is read outside all sections while the machine goes on, and is closed whether or not the save succeeds.
     */
    void attach(InputStream data);

    /** Makes the capture fail with a reason for the user. The driver and its machine go on. */
    void refuse(String reason);
}
