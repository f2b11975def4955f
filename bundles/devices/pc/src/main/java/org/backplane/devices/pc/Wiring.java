package org.backplane.devices.pc;

/** The addresses and wires on which the chips and the firmware's tables must agree. */
public final class Wiring {
    public static final int INTEL = 0x8086;

    public static final long IO_APIC_ADDRESS = 0xfec0_0000L;
    public static final long LOCAL_APIC_ADDRESS = 0xfee0_0000L;
    public static final int LOCAL_APIC_VERSION = 0x14;
    public static final int IO_APIC_VERSION = 0x20;

    public static final int ISA_INTERRUPTS = 16;
    public static final int TIMER_IRQ = 0;
    public static final int CASCADE_IRQ = 2;
    public static final int SCI_IRQ = 9;

    /** The I/O APIC has the timer on the input that the cascade leaves free. */
    public static final int TIMER_IO_APIC_INPUT = CASCADE_IRQ;

    public static final int PCI_SLOTS = 32;
    public static final int PCI_LINKS = 4;

    /** The PCI links are wired to the I/O APIC's inputs from this one on. */
    public static final int FIRST_PCI_INPUT = 16;

    public static final int RESET_CONTROL_PORT = 0xcf9;

    /** SYS_RST and RST_CPU of the reset control register. */
    public static final int HARD_RESET = 0x06;

    /** The CMOS byte that holds the century. */
    public static final int RTC_CENTURY = 0x32;

    /** The hardware id of the VM generation id, and where its 16 bytes are. */
    public static final String GENERATION_ID = "VMGENCTR";

    public static final long GENERATION_ID_ADDRESS = 0xfedf_0000L;

    private Wiring() {}

    /** The link that INTA# of a slot drives. */
    public static int linkOf(int slot) {
        return Math.floorMod(slot - 1, PCI_LINKS);
    }
}
