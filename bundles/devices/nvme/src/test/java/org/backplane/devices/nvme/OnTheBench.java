package org.backplane.devices.nvme;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import org.backplane.bench.Bench;
import org.backplane.bench.Card;
import org.backplane.bench.MemoryDisk;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A controller with three namespaces, of which the first has a disk, and as much of a driver as the tests need. */
abstract class OnTheBench {
    static final String NAME = "nvme0";
    static final int CC = 0x14;
    static final int CSTS = 0x1c;
    static final int ENABLE = 0x46_0001;
    static final long DATA = 0x10_0000;

    static final int FLUSH = 0x00;
    static final int WRITE = 0x01;
    static final int READ = 0x02;

    static final int DELETE_SQ = 0x00;
    static final int CREATE_SQ = 0x01;
    static final int GET_LOG_PAGE = 0x02;
    static final int DELETE_CQ = 0x04;
    static final int CREATE_CQ = 0x05;
    static final int IDENTIFY = 0x06;
    static final int SET_FEATURES = 0x09;
    static final int GET_FEATURES = 0x0a;

    /** A completion, whose status is the type and the code. */
    record Done(int id, int status, int result) {}

    final MemoryDisk disk = new MemoryDisk(8 << 20);
    final MemoryDisk small = new MemoryDisk("small", new byte[1024]).readOnly();
    final Bench bench = Bench.builder()
            .types(disk.type(), small.type())
            .device(new NvmeType(), "serial=abc", "namespaces=3")
            .chain(disk.name())
            .start();
    final Card card = bench.card(NAME).enable();
    Pair admin;
    Pair io;

    @BeforeEach
    void start() {
        card.write(0, CC, 4, 0);
        admin = new Pair(0, 16, 16);
        card.write(0, 0x24, 4, 0x000f_000f);
        card.write(0, 0x28, 8, admin.submissions);
        card.write(0, 0x30, 8, admin.completions);
        card.write(0, CC, 4, ENABLE);
        assertThat(card.read(0, CSTS, 4)).isEqualTo(1);
        io = create(1, 16, 16);
    }

    @AfterEach
    void close() {
        bench.close();
    }

    /** Its vector is its id. */
    Pair create(int id, int submissionEntries, int completionEntries) {
        Pair pair = new Pair(id, submissionEntries, completionEntries);
        assertThat(admin.status(CREATE_CQ, 0, pair.completions, 0, (completionEntries - 1) << 16 | id, id << 16 | 3))
                .isZero();
        assertThat(admin.status(CREATE_SQ, 0, pair.submissions, 0, (submissionEntries - 1) << 16 | id, id << 16 | 1))
                .isZero();
        return pair;
    }

    byte[] ram(long address, int length) {
        byte[] bytes = new byte[length];
        bench.memory().read(address, bytes, 0, length);
        return bytes;
    }

    long field(int offset, int size) {
        return bench.memory().read(DATA + offset, size);
    }

    /** A submission queue and its completion queue. Commands are numbered from 1. */
    final class Pair {
        final long submissions;
        final long completions;
        private final int id;
        private final int submissionEntries;
        private final int completionEntries;
        private int submitted;
        private int taken;

        Pair(int id, int submissionEntries, int completionEntries) {
            this.id = id;
            this.submissionEntries = submissionEntries;
            this.completionEntries = completionEntries;
            submissions = 0x1_0000L * (id + 1);
            completions = submissions + 0xc000;
            bench.memory().write(completions, new byte[0x4000], 0, 0x4000);
        }

        /** Takes the dwords from 10 on, and returns the command's id. */
        int submit(int opcode, int namespace, long prp1, long prp2, int... dwords) {
            ByteBuffer entry = ByteBuffer.allocate(64).order(ByteOrder.LITTLE_ENDIAN);
            entry.putInt((submitted + 1) << 16 | opcode)
                    .putInt(namespace)
                    .putLong(24, prp1)
                    .putLong(32, prp2);
            entry.position(40).asIntBuffer().put(dwords);
            bench.memory().write(submissions + 64L * (submitted++ % submissionEntries), entry.array(), 0, 64);
            card.write(0, 0x1000 + 8L * id, 4, submitted % submissionEntries);
            return submitted;
        }

        /** Reads the new completions, and then rings once. */
        List<Done> take() {
            List<Done> done = new ArrayList<>();
            while (true) {
                long entry = completions + 16L * (taken % completionEntries);
                int last = (int) bench.memory().read(entry + 12, 4);
                if ((last >> 16 & 1) == taken / completionEntries % 2) {
                    break;
                }
                assertThat(bench.memory().read(entry + 10, 2)).isEqualTo(id);
                done.add(new Done(
                        last & 0xffff, last >> 17 & 0x7ff, (int) bench.memory().read(entry, 4)));
                taken++;
            }
            if (!done.isEmpty()) {
                card.write(0, 0x1004 + 8L * id, 4, taken % completionEntries);
            }
            return done;
        }

        Done run(int opcode, int namespace, long prp1, long prp2, int... dwords) {
            int command = submit(opcode, namespace, prp1, prp2, dwords);
            List<Done> done = take();
            assertThat(done).extracting(Done::id).containsExactly(command);
            return done.getFirst();
        }

        int status(int opcode, int namespace, long prp1, long prp2, int... dwords) {
            return run(opcode, namespace, prp1, prp2, dwords).status();
        }
    }
}
