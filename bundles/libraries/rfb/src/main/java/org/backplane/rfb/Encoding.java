package org.backplane.rfb;

import java.util.Optional;
import java.util.stream.Stream;
import org.backplane.api.display.Area;

/** The encodings and pseudo-encodings that this server knows, by their numbers in IANA's registry. */
enum Encoding {
    RAW(0),
    COPY_RECT(1),
    TIGHT(7),
    ZRLE(16),
    DESKTOP_SIZE(-223),
    CURSOR(-239),
    QEMU_EXTENDED_KEY_EVENT(-258),
    EXTENDED_DESKTOP_SIZE(-308),
    CURSOR_WITH_ALPHA(-314),
    EXTENDED_CLIPBOARD(0xc0a1e5ce);

    final int number;

    Encoding(int number) {
        this.number = number;
    }

    static Optional<Encoding> of(int number) {
        return Stream.of(values()).filter(encoding -> encoding.number == number).findFirst();
    }

    boolean carriesPixels() {
        return this == RAW || this == TIGHT || this == ZRLE;
    }

    /** Starts a rectangle of this encoding. */
    Bytes begin(Area area, Bytes out) {
        return out.area(area).u32(number);
    }
}
