package org.backplane.api.guest;

import org.osgi.annotation.versioning.ConsumerType;

/** Hears how a long job is going. Calls come one at a time, and may come often. */
@ConsumerType
@FunctionalInterface
public interface Progress {
    Progress NONE = (_, _, _) -> {};

    /**
     * Reports on a step. A step is over when the next one is named, or the job returns.
     *
     * @param step a phrase for the user, such as "Downloading 2 packages"
     * @param total the bytes that the step has to get through, or 0 if that is not known
     */
    void report(String step, long done, long total);
}
