package org.backplane.api.guest;

/** The firmware that Debian has for a PC. */
public enum Firmware {
    /** SeaBIOS. */
    BIOS,
    /** OVMF, as one image: an empty variable store, and then the code. */
    EFI
}
