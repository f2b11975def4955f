package org.backplane.api.machine;

import java.net.InetSocketAddress;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.jspecify.annotations.Nullable;

/** Where {@link Machines#receive} waits for a machine, and whom it lets in. */
public final class Reception {
    private final InetSocketAddress address;
    private final String secret;
    private final @Nullable String name;

    private Reception(InetSocketAddress address, String secret, @Nullable String name) {
        this.address = address;
        this.secret = secret;
        this.name = name;
    }

    /**
     * At that address, where port 0 stands for any free one. A machine names files and sockets of its host, so whoever
     * knows the secret can do all that the platform's user can.
     */
    public static Reception at(InetSocketAddress address, String secret) {
        return new Reception(address, checked(secret), null);
    }

    /** A copy that gives the machine this name in place of its own. */
    public Reception withName(String name) {
        return new Reception(address, secret, name);
    }

    public InetSocketAddress address() {
        return address;
    }

    public String secret() {
        return secret;
    }

    public Optional<String> name() {
        return Optional.ofNullable(name);
    }

    static String checked(String secret) {
        if (secret.isBlank()) {
            throw new BadInputException("the secret must not be empty");
        }
        return secret;
    }
}
