package org.backplane.frontends.common;

import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.osgi.annotation.versioning.ProviderType;

/** A page for a browser that shows all of a platform's machines. Nothing of it is loaded until it is started. */
@ProviderType
public interface WebConsole {
    /**
     * Starts to listen, unless it does so at that address already. Port 0 stands for any free one.
     *
     * @return the page's address, whose token lets its holder do all that the platform's user can
     * @throws BadInputException if the port cannot be had, or the console listens at another
     */
    URI start(InetSocketAddress address);

    /** The page's address, while it listens. */
    Optional<URI> address();

    /** Ends all connections, and forgets the token. */
    void stop();
}
