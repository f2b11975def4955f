package org.backplane.devices.ata;

import static org.assertj.core.api.Assertions.assertThat;

import org.backplane.bench.Bench;
import org.backplane.bench.Card;

/** Drives port 0. */
final class AhciHost extends Host {
    static final int GHC = 0x04;
    static final int IS = 0x08;
    static final int PX_IS = 0x110;
    static final int PX_IE = 0x114;
    static final int PX_CMD = 0x118;
    static final int PX_TFD = 0x120;
    static final int PX_SIG = 0x124;
    static final int PX_SSTS = 0x128;
    static final int PX_SCTL = 0x12c;
    static final int PX_SERR = 0x130;
    static final int PX_SACT = 0x134;
    static final int PX_CI = 0x138;

    static final long RECEIVED = 0x2000;
    private static final long LIST = 0x1000;
    private static final long TABLES = 0x10_0000;

    final Card card;

    AhciHost(Bench bench) {
        super(bench, "ahci0");
        card = bench.card(device).enable();
        set(0x100, LIST);
        set(0x108, RECEIVED);
        set(PX_IE, -1);
        set(GHC, 2);
        restart();
    }

    long get(int register) {
        return card.read(5, register, 4);
    }

    void set(int register, long value) {
        card.write(5, register, 4, value);
    }

    void restart() {
        set(PX_CMD, 0x10);
        set(PX_SERR, -1);
        acknowledge();
        set(PX_CMD, 0x11);
    }

    void acknowledge() {
        set(PX_IS, -1);
        set(IS, -1);
    }

    /** Fills a slot, with its data in regions of one size, and returns the address of its table. */
    long prepare(int slot, Ata command, long address, int bytes, int regionBytes) {
        long table = TABLES + slot * 0x1_0000L;
        int regions = Math.ceilDiv(bytes, regionBytes);
        memory.write(LIST + 32L * slot, 8, 5 | (long) regions << 16);
        memory.write(LIST + 32L * slot + 8, 8, table);
        memory.write(table, 4, 0x8027 | command.opcode() << 16 | command.features() << 24);
        memory.write(table + 4, 4, (command.lba() & 0xff_ffff) | (long) command.device() << 24);
        memory.write(table + 8, 4, command.lba() >>> 24 | (long) (command.features() >> 8) << 24);
        memory.write(table + 12, 4, command.count() & 0xffff);
        for (int i = 0; i < command.packet().size(); i++) {
            memory.write(table + 0x40 + i, 1, command.packet().get(i));
        }
        for (int i = 0; i < regions; i++) {
            memory.write(table + 0x80 + 16L * i, 8, address + (long) i * regionBytes);
            memory.write(table + 0x8c + 16L * i, 4, Math.min(regionBytes, bytes - i * regionBytes) - 1L);
        }
        return table;
    }

    /** Issues a command of native command queuing. */
    void queue(int tag, Ata command, long address) {
        int sectors = command.count();
        prepare(tag, command.features(sectors).at(command.lba(), tag << 3), address, 512 * sectors, 4096);
        set(PX_SACT, 1L << tag);
        set(PX_CI, 1L << tag);
    }

    @Override
    Status run(Ata command, int bytes, boolean toDrive) {
        restart();
        prepare(0, command, DATA, bytes, 4096);
        set(PX_CI, 1);
        assertThat(card.isInterrupting()).isTrue();
        int taskFile = (int) get(PX_TFD);
        assertThat(get(PX_CI)).isEqualTo(taskFile & 1);
        long lba = (memory.read(RECEIVED + 0x44, 4) & 0xff_ffff) | memory.read(RECEIVED + 0x48, 4) << 24;
        return new Status(taskFile & 0xff, taskFile >> 8, lba, (int) memory.read(RECEIVED + 0x47, 1));
    }

    @Override
    int moved() {
        return (int) memory.read(LIST + 4, 4);
    }
}
