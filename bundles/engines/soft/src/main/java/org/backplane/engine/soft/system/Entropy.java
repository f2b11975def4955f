package org.backplane.engine.soft.system;

import java.security.SecureRandom;

/** RDRAND. Without it a guest that has no devices to draw on waits for its first random numbers. */
public final class Entropy {
    private static final SecureRandom SOURCE = new SecureRandom();

    private Entropy() {}

    public static long next() {
        return SOURCE.nextLong();
    }
}
