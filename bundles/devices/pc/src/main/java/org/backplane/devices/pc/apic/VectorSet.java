package org.backplane.devices.pc.apic;

import java.util.Arrays;
import org.backplane.api.state.State;

/** A bit for each of the 256 vectors: the IRR, the ISR or the TMR. */
final class VectorSet implements State {
    static final int WORDS = 8;
    static final int NONE = -1;

    final int[] words = new int[WORDS];

    boolean contains(int vector) {
        return (words[vector / Integer.SIZE] & bit(vector)) != 0;
    }

    void set(int vector, boolean present) {
        int others = words[vector / Integer.SIZE] & ~bit(vector);
        words[vector / Integer.SIZE] = present ? others | bit(vector) : others;
    }

    void clear() {
        Arrays.fill(words, 0);
    }

    /** The highest vector, or {@link #NONE}. */
    int highest() {
        for (int word = WORDS - 1; word >= 0; word--) {
            if (words[word] != 0) {
                return (word + 1) * Integer.SIZE - 1 - Integer.numberOfLeadingZeros(words[word]);
            }
        }
        return NONE;
    }

    private static int bit(int vector) {
        return 1 << (vector % Integer.SIZE);
    }
}
