package org.backplane.devices.ata;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** A command as a driver gives it, with the numbers of the specifications. */
record Ata(int opcode, int features, int count, long lba, int device, boolean dma, List<Integer> packet) {
    static final int LBA = 0x40;

    static final Ata IDENTIFY = of(0xec);

    static Ata of(int opcode) {
        return new Ata(opcode, 0, 0, 0, LBA, false, List.of());
    }

    static Ata readDma(long lba, int sectors) {
        return of(0x25).at(lba, sectors).byDma();
    }

    static Ata writeDma(long lba, int sectors) {
        return of(0x35).at(lba, sectors).byDma();
    }

    /** Moves its data by PIO, in blocks of up to 2048 bytes. */
    static Ata packet(int... bytes) {
        return new Ata(
                0xa0,
                0,
                0,
                2048 << 8,
                0,
                false,
                IntStream.of(Arrays.copyOf(bytes, 12)).boxed().toList());
    }

    static Ata read10(int block, int blocks) {
        return packet(0x28, 0, block >> 24, block >> 16, block >> 8, block, 0, blocks >> 8, blocks);
    }

    Ata at(long newLba, int newCount) {
        return new Ata(opcode, features, newCount, newLba, device, dma, packet);
    }

    Ata features(int value) {
        return new Ata(opcode, value, count, lba, device, dma, packet);
    }

    Ata device(int value) {
        return new Ata(opcode, features, count, lba, value, dma, packet);
    }

    Ata byDma() {
        return new Ata(opcode, packet.isEmpty() ? features : 1, count, lba, device, true, packet);
    }
}
