package org.backplane.devices.pc.apic;

/** The fields that the interrupt command register, the local vector table and the data of an MSI have in common. */
final class Message {
    static final int VECTOR = 0xff;
    static final int DELIVERY_MODE = 0x700;
    static final int ASSERT = 1 << 14;
    static final int LEVEL_TRIGGERED = 1 << 15;

    static final int FIXED = 0x000;
    static final int LOWEST_PRIORITY = 0x100;
    static final int NMI = 0x400;
    static final int INIT = 0x500;
    static final int START_UP = 0x600;
    static final int EXT_INT = 0x700;

    /** The vectors below this one belong to exceptions. */
    static final int FIRST_LEGAL_VECTOR = 16;

    private Message() {}
}
