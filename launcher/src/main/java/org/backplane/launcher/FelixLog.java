package org.backplane.launcher;

import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Sends the framework's messages to the log. They are details: whoever asked for the failed step tells the user. */
final class FelixLog extends org.apache.felix.framework.Logger {
    private static final org.slf4j.Logger LOG = LoggerFactory.getLogger("org.apache.felix.framework");

    @Override
    protected void doLogOut(int level, String message, @Nullable Throwable cause) {
        LOG.info(message, cause);
    }
}
