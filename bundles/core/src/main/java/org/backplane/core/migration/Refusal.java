package org.backplane.core.migration;

import java.io.IOException;

/** The receiver has said that it will never run the machine of this attempt. */
final class Refusal extends IOException {
    private Refusal(String reason) {
        super("the receiver refuses it: " + reason);
    }

    /** Waits for the receiver's answer, and throws a refusal unless it is the one hoped for. */
    static void unless(Message hopedFor, Link link) throws IOException {
        Frame answer = link.receive(hopedFor, Message.REFUSED);
        if (answer.message() != hopedFor) {
            throw new Refusal(answer.text());
        }
    }
}
