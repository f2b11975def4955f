package org.backplane.devices.ata;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.backplane.bench.Bench;
import org.backplane.bench.Card;

/** Drives a drive of the primary channel. */
final class IdeHost extends Host {
    static final int DATA_PORT = 0x1f0;
    static final int COUNT = 0x1f2;
    static final int DEVICE = 0x1f6;
    static final int STATUS = 0x1f7;
    static final int CONTROL = 0x3f6;
    static final int IRQ = 14;

    private static final long TABLE = 0x10_0000;

    final Card card;

    /** The sizes of the data requests of the last packet command. */
    final List<Integer> byteCounts = new ArrayList<>();

    private int moved;

    IdeHost(Bench bench) {
        super(bench, "piix-ide0");
        card = bench.card(device).enable();
    }

    int in(int port) {
        return bench.readPort(port, 1);
    }

    void out(int port, long value) {
        bench.writePort(port, 1, (int) value & 0xff);
    }

    int cylinder() {
        return bench.readPort(0x1f4, 2);
    }

    int busMasterStatus() {
        return (int) card.read(4, 2, 1);
    }

    void issue(Ata command) {
        out(DEVICE, command.device());
        for (int half = 1; half >= 0; half--) {
            out(0x1f1, command.features() >> (8 * half));
            out(COUNT, command.count() >> (8 * half));
            for (int i = 0; i < 3; i++) {
                out(0x1f3 + i, command.lba() >> (24 * half + 8 * i));
            }
        }
        out(STATUS, command.opcode());
        List<Integer> packet = command.packet();
        for (int i = 0; i < packet.size() && (in(CONTROL) & 0x08) != 0; i += 2) {
            bench.writePort(DATA_PORT, 2, (packet.get(i) & 0xff) | (packet.get(i + 1) & 0xff) << 8);
        }
    }

    void startDma(long address, int bytes, int regionBytes) {
        for (int done = 0; done < bytes; done += regionBytes) {
            long count = Math.min(regionBytes, bytes - done) & 0xffff;
            long end = done + regionBytes >= bytes ? 1L << 63 : 0;
            memory.write(TABLE + 8L * (done / regionBytes), 8, (address + done) | count << 32 | end);
        }
        card.write(4, 4, 4, TABLE);
        card.write(4, 2, 1, 0x06);
        card.write(4, 0, 1, 0x01);
    }

    void stopDma() {
        card.write(4, 0, 1, 0);
    }

    /** Moves data between the data register and {@link #DATA}. */
    void pio(int position, int bytes, boolean toDrive) {
        for (int at = position; at < position + bytes; at += 2) {
            if (toDrive) {
                bench.bus().writePort(DATA_PORT, 2, (int) memory.read(DATA + at, 2));
            } else {
                memory.write(DATA + at, 2, bench.bus().readPort(DATA_PORT, 2));
            }
        }
        bench.settle();
    }

    @Override
    Status run(Ata command, int bytes, boolean toDrive) {
        issue(command);
        byteCounts.clear();
        moved = 0;
        if (command.dma()) {
            startDma(DATA, bytes, 0x1_0000);
            assertThat(bench.isRaised(IRQ)).isTrue();
            stopDma();
            moved = bytes;
        }
        while ((in(STATUS) & 0x88) == 0x08) {
            int block = command.packet().isEmpty() ? 512 : cylinder();
            byteCounts.add(block);
            pio(moved, block, toDrive);
            moved += block;
        }
        return status();
    }

    Status status() {
        long low = in(0x1f3) | (long) cylinder() << 8;
        out(CONTROL, 0x80);
        long high = in(0x1f3) | (long) cylinder() << 8;
        out(CONTROL, 0);
        return new Status(in(STATUS), in(0x1f1), low | high << 24, in(DEVICE));
    }

    @Override
    int moved() {
        return moved;
    }
}
