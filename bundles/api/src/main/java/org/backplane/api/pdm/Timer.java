package org.backplane.api.pdm;

import java.time.Duration;
import org.osgi.annotation.versioning.ProviderType;

/** A one-shot timer on the machine's virtual clock. Once cancelled or armed anew, it does not fire for the old time. */
@ProviderType
public interface Timer {
    /** Fires once {@link InstanceContext#now} has reached {@code deadline}, in place of any earlier arming. */
    void armAt(long deadline);

    void armAfter(Duration delay);

    void cancel();

    boolean isArmed();
}
