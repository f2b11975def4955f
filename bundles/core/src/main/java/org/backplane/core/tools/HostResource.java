package org.backplane.core.tools;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.backplane.api.config.BadInputException;
import org.backplane.core.bus.Resource;
import org.backplane.core.state.StateException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Something open on the host, which whichever instance has it last closes. */
public final class HostResource implements Resource {
    private static final Logger LOG = LoggerFactory.getLogger(HostResource.class);

    private final String name;
    private final AutoCloseable value;
    private boolean owned;

    private HostResource(String name, AutoCloseable value, boolean owned) {
        this.name = name;
        this.value = value;
        this.owned = owned;
    }

    public static HostResource of(String name, AutoCloseable value) {
        return new HostResource(name, value, true);
    }

    /**
     * Opens a resource of its own.
     *
     * @throws BadInputException if the opener throws an {@link IOException}
     */
    public static HostResource open(String name, Callable<? extends AutoCloseable> opener) {
        try {
            return of(name, opener.call());
        } catch (IOException e) {
            throw new BadInputException("cannot open its " + name + ": " + explain(e), e);
        } catch (RuntimeException e) {
            throw e;
        } catch (Exception e) {
            throw new IllegalStateException("cannot open its " + name + ": " + e, e);
        }
    }

    /** The same for a successor, which owns it only once it is activated. */
    public HostResource lend() {
        return new HostResource(name, value, false);
    }

    public <T> T value(Class<T> type) {
        if (!type.isInstance(value)) {
            throw new StateException("the open " + name + " is no " + type.getName() + " of this code");
        }
        return type.cast(value);
    }

    @Override
    @SuppressWarnings("ReferenceEquality") // Only the very same object is handed over.
    public void activate(@Nullable Resource predecessor) {
        if (predecessor instanceof HostResource lender && lender.value == value) {
            lender.owned = false;
            owned = true;
        }
    }

    @Override
    public boolean waitsForSuccessor() {
        return true;
    }

    @Override
    public void release() {
        if (owned) {
            owned = false;
            try {
                value.close();
            } catch (Exception e) {
                LOG.warn("Cannot close a {}: {}", name, e.toString(), e);
            }
        }
    }

    /** The exceptions of java.nio.file give the path as their whole message, and the cause as their class. */
    private static String explain(IOException e) {
        return switch (e) {
            case NoSuchFileException _ -> e.getMessage() + ": no such file or folder";
            case AccessDeniedException _ -> e.getMessage() + ": permission denied";
            case FileAlreadyExistsException _ -> e.getMessage() + ": it exists already";
            default -> Objects.requireNonNullElse(e.getMessage(), e.toString());
        };
    }
}
