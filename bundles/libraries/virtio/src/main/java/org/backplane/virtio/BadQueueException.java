package org.backplane.virtio;

/** The driver has broken a rule of the queues. It never leaves this package. */
final class BadQueueException extends Exception {
    BadQueueException(String mistake) {
        super(mistake, null, false, false);
    }
}
