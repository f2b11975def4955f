package org.backplane.api.pdm;

import org.osgi.annotation.versioning.ProviderType;

/** A bounded queue whose items reach its owner in order. */
@ProviderType
public interface WorkQueue<T> {
    /** Adds an item, or returns false if the queue is full. Any thread may call this; it takes no critical section. */
    boolean offer(T item);
}
