package org.backplane.devices.pc.fwcfg;

import org.backplane.devices.pc.aml.Bytes;

/**
 * An option ROM that a BIOS boots when every drive has failed (BIOS Boot Specification 1.01, appendix A). It tells the
 * host, so that the machine ends with a message, where the BIOS would wait for ever.
 */
final class LastResortRom {
    /** What it writes to its port. A driver that probes for a card there is unlikely to write the same. */
    static final int GIVE_UP = 0xb7;

    private static final int SIZE = 512;
    private static final int PNP_POINTER = 0x1a;
    private static final int PNP_HEADER = 0x20;
    private static final int PNP_HEADER_SIZE = 0x20;
    private static final int PNP_CHECKSUM = 0x09;
    private static final int BOOT_ENTRY = 0x40;
    private static final int PRODUCT_NAME = 0x80;
    private static final int MESSAGE = 0xa0;
    private static final int IPL_DEVICE = 0x04;

    private LastResortRom() {}

    static Bytes writingTo(int port) {
        Bytes header = new Bytes().u8(0x55, 0xaa, 1).u8(0xcb); // Its initialisation is a retf.
        Bytes pnp = new Bytes().ascii("$PnP").u8(1, PNP_HEADER_SIZE / 16).zeros(10);
        pnp.u16(PRODUCT_NAME).zeros(3).u8(IPL_DEVICE).zeros(4).u16(BOOT_ENTRY);
        Bytes code = new Bytes()
                .u8(0xfc, 0xbe)
                .u16(MESSAGE) // cld; mov si, MESSAGE
                .u8(0x2e, 0xac) // next: cs lodsb
                .u8(0xb4, 0x0e, 0xbb, 0x07, 0x00, 0xcd, 0x10) // mov ah, 0eh; mov bx, 7; int 10h
                .u8(0x3c, '\n', 0x75, 0xf3) // cmp al, 10; jne next
                .u8(0xfb, 0xf4, 0xf4) // sti; hlt; hlt: a serial console catches up at a timer tick
                .u8(0xb0, GIVE_UP) // mov al, GIVE_UP
                .u8(0xba)
                .u16(port) // mov dx, port
                .u8(0xee) // out dx, al
                .u8(0xcd, 0x18); // int 18h
        return header.paddedTo(PNP_POINTER)
                .u16(PNP_HEADER)
                .paddedTo(PNP_HEADER)
                .add(pnp.paddedTo(PNP_HEADER_SIZE).withChecksumAt(PNP_CHECKSUM), code)
                .paddedTo(PRODUCT_NAME)
                .ascii("Switch off")
                .paddedTo(MESSAGE)
                .ascii("No bootable device.\r\n")
                .paddedTo(SIZE)
                .withChecksumAt(SIZE - 1);
    }
}
