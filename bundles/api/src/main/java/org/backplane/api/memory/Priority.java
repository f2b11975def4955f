package org.backplane.api.memory;

/** Who gives way when memory runs out: the lowest is ballooned first, and the highest goes on first. */
public enum Priority {
    LOW,
    NORMAL,
    HIGH
}
