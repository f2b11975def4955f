package org.backplane.api.guest;

/** The firmware that Debian has for a PC. */
public enum Firmware {
    /** SeaBIOS, with the file {@link #VGA_BIOS} beside it. */
    BIOS,
    /** OVMF, as one image: an empty variable store, and then the code. */
    EFI;

    /** The name of SeaBIOS's option ROM for a VGA card with Bochs's extensions. */
    public static final String VGA_BIOS = "vgabios-stdvga.bin";
}
