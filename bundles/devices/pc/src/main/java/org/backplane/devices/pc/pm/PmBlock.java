package org.backplane.devices.pc.pm;

/** The ports of the power management function, which the ACPI tables describe to the guest. */
public final class PmBlock {
    public static final int DEVICE_ID = 0x7113;

    /** The register of configuration space that says where the ports are. */
    public static final int PMBA = 0x40;

    /** Where they are until firmware moves them. */
    public static final int BASE = 0x4000;

    public static final int SIZE = 0x40;

    /** PM1 status, and PM1 enable after it. */
    public static final int PM1_EVENT = 0x00;

    public static final int PM1_CONTROL = 0x04;
    public static final int TIMER = 0x08;

    /** General-purpose event status, and its enable register after it. */
    public static final int GPE0 = 0x0c;

    /**
     * Reading takes the next hot-plug event: the slot in the low byte and the ACPI notification value above it, or zero
     * if there is none. This register and the next are ours, in ports that the PIIX4 leaves unused.
     */
    public static final int HOT_PLUG_EVENT = 0x38;

    /** Writing a slot's number ejects its card. */
    public static final int HOT_PLUG_EJECT = 0x3c;

    /** The general-purpose event that is set while there are hot-plug events. */
    public static final int HOT_PLUG_GPE = 1;

    /** The general-purpose event that says that the VM generation id has changed. */
    public static final int GENERATION_ID_GPE = 2;

    /** The value of SLP_TYP for S5. */
    public static final int SOFT_OFF = 0;

    private PmBlock() {}
}
