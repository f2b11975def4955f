package org.backplane.api.display;

import java.net.InetSocketAddress;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/** Offered by a driver that shows a screen to VNC viewers. */
@ProviderType
public interface VncServer {
    /** Where it listens, if it does. */
    Optional<InetSocketAddress> address();

    /** The password that it has drawn. Empty if the user gave one, which is never shown. */
    Optional<String> randomPassword();
}
