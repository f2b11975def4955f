package org.backplane.drivers.network.ip;

/** A frame breaks the rules of its protocol, and is to be counted and dropped. */
public final class MalformedException extends Exception {
    public MalformedException(String why) {
        super(why, null, false, false);
    }

    public static void require(boolean condition, String otherwise) throws MalformedException {
        if (!condition) {
            throw new MalformedException(otherwise);
        }
    }
}
