package org.backplane.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.backplane.core.gate.Gate;
import org.backplane.core.time.Dispatcher;
import org.backplane.core.time.VirtualClock;
import org.backplane.core.tools.GatedQueue;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.III_Result;

/** Producers against each other, against the consumer, and against a replacement. */
public final class QueueRaces {
    private QueueRaces() {}

    /** A queue of digits, which its consumer strings together. */
    private static final class Digits {
        final Dispatcher dispatcher = new Dispatcher("unused", new VirtualClock(() -> 0));
        final GatedQueue<Integer> queue;
        int consumed;

        Digits(int capacity) {
            Gate gate = GateRaces.openGate(GateRaces.newSection());
            queue = new GatedQueue<>(
                    "digits", Integer.class, capacity, gate, dispatcher, digit -> consumed = 10 * consumed + digit);
            queue.activate(null);
        }

        int offer(int digit) {
            return queue.offer(digit) ? 1 : 0;
        }

        int drain() {
            dispatcher.runDue(Integer.MAX_VALUE);
            return consumed;
        }
    }

    /** The queue takes no more than its capacity, and keeps each producer's order. */
    @JCStressTest
    @Outcome(id = "2, 0, 12", expect = ACCEPTABLE, desc = "the first producer filled it")
    @Outcome(id = "0, 2, 34", expect = ACCEPTABLE, desc = "the second did")
    @Outcome(
            id = {"1, 1, 13", "1, 1, 31"},
            expect = ACCEPTABLE,
            desc = "each got its first item in")
    @State
    public static class ProducersAtTheLimit {
        private final Digits digits = new Digits(2);

        @Actor
        public void first(III_Result result) {
            result.r1 = digits.offer(1) + digits.offer(2);
        }

        @Actor
        public void second(III_Result result) {
            result.r2 = digits.offer(3) + digits.offer(4);
        }

        @Arbiter
        public void afterwards(III_Result result) {
            result.r3 = digits.drain();
        }
    }

    /** An item that arrives while the consumer is finishing still wakes it. */
    @JCStressTest
    @Outcome(
            id = {"2, 1, 123", "2, 12, 123", "2, 123, 123"},
            expect = ACCEPTABLE,
            desc = "all arrived, in order")
    @State
    public static class ProducerAgainstConsumer {
        private final Digits digits = new Digits(4);

        public ProducerAgainstConsumer() {
            digits.offer(1);
        }

        @Actor
        public void produce(III_Result result) {
            result.r1 = digits.offer(2) + digits.offer(3);
        }

        @Actor
        public void consume(III_Result result) {
            result.r2 = digits.drain();
        }

        @Arbiter
        public void afterwards(III_Result result) {
            result.r3 = digits.drain();
        }
    }

    /** An item is either refused or inherited. */
    @JCStressTest
    @Outcome(id = "1, 0, 7", expect = ACCEPTABLE, desc = "accepted, and consumed by the successor alone")
    @Outcome(id = "0, 0, 0", expect = ACCEPTABLE, desc = "refused")
    @State
    public static class ProducerAgainstReplacement {
        private final Digits old = new Digits(1);
        private final Digits successor = new Digits(1);

        @Actor
        public void produce(III_Result result) {
            result.r1 = old.offer(7);
        }

        @Actor
        public void replace() {
            old.queue.seal(true);
            successor.queue.load(old.queue.save().orElseThrow());
            successor.queue.activate(old.queue);
            old.queue.release();
        }

        @Arbiter
        public void afterwards(III_Result result) {
            result.r2 = old.drain();
            result.r3 = successor.drain();
        }
    }
}
