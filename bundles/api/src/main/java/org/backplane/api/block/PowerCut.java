package org.backplane.api.block;

import org.osgi.annotation.versioning.ConsumerType;

/** What {@code Machine.lookUp} finds on a chain that has the filter {@code faults} with {@code lose-unflushed}. */
@ConsumerType
public interface PowerCut {
    /**
     * Takes the power from the disk for a moment, and from nothing else. It forgets what was not flushed, and a flush
     * that was under way fails. The guest is not told.
     *
     * @return how many bytes were lost
     */
    long cut();
}
