package org.backplane.engine.soft.code;

import java.lang.foreign.Arena;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;
import java.util.Random;

/**
 * A program whose pages do not keep still. Each move poisons the old frame and leaves the page shared, or the zero page, so
 * a stale address reads poison, and a write through a read-only one is lost. One lock covers RAM and devices.
 */
final class RestlessProgram extends Program {
    private static final int PAGES = 512;
    private static final byte POISON = (byte) 0xcc;
    private static final MemorySegment ZEROS = MemorySegment.ofArray(new byte[PAGE_SIZE]);

    private final Random random = new Random(1);
    private final Queue<MemorySegment> free = new ArrayDeque<>();

    /** Where each page is; null for the zero page. {@link #ram} has the true contents of those that are not writable. */
    private final MemorySegment[] frames = new MemorySegment[PAGES];

    private final boolean[] writable = new boolean[PAGES];
    private final int[] used = new int[PAGES];
    private int usedCount;

    /** One in so many calls to the bus moves all pages; none if zero. */
    int calmness;

    int questions;

    RestlessProgram(Tier tier, String source) {
        super(tier, source);
        Arena.ofAuto()
                .allocate(2L * PAGES * PAGE_SIZE, PAGE_SIZE)
                .elements(MemoryLayout.sequenceLayout(PAGE_SIZE, ValueLayout.JAVA_BYTE))
                .forEach(free::add);
    }

    synchronized void moveOne() {
        if (usedCount > 0) {
            share(used[random.nextInt(usedCount)]);
        }
    }

    /** Also brings {@link #ram} up to date. */
    synchronized void moveAll() {
        cpu().forgetHostAddresses(0, ram().byteSize());
        for (int i = 0; i < usedCount; i++) {
            move(used[i], false);
        }
    }

    @Override
    public synchronized long hostAddress(long page, boolean forWriting) {
        if (page >= ram().byteSize()) {
            return NOT_RAM;
        }
        questions++;
        int number = (int) (page / PAGE_SIZE);
        if (Arrays.stream(used, 0, usedCount).noneMatch(other -> other == number)) {
            used[usedCount++] = number;
            move(number, false);
        }
        if (forWriting && !writable[number]) {
            if (frames[number] != null) {
                cpu().forgetHostAddresses(page, PAGE_SIZE);
            }
            move(number, true);
        }
        long answer = frames[number] == null ? ZERO_PAGE : frames[number].address();
        stir();
        return answer;
    }

    @Override
    synchronized void writeByDma(long address, int value) {
        int number = (int) (address / PAGE_SIZE);
        if (frames[number] != null) {
            share(number);
        }
        ram().set(ValueLayout.JAVA_BYTE, address, (byte) value);
        move(number, false);
        super.writeByDma(address, value);
    }

    @Override
    public synchronized long readMmio(long address, int size) {
        stir();
        return super.readMmio(address, size);
    }

    @Override
    public synchronized void writeMmio(long address, int size, long value) {
        stir();
        super.writeMmio(address, size, value);
    }

    @Override
    public synchronized long now() {
        stir();
        return 0;
    }

    @Override
    public synchronized int taskPriority(int cpu) {
        stir();
        return 0;
    }

    @Override
    public synchronized void watchWrites(long page, boolean watch) {
        stir();
        super.watchWrites(page, watch);
    }

    private void stir() {
        if (calmness > 0 && random.nextInt(calmness) == 0) {
            moveAll();
        }
    }

    private void share(int number) {
        cpu().forgetHostAddresses((long) number * PAGE_SIZE, PAGE_SIZE);
        move(number, false);
    }

    private void move(int number, boolean forWriting) {
        MemorySegment contents = ram().asSlice((long) number * PAGE_SIZE, PAGE_SIZE);
        MemorySegment old = frames[number];
        if (old != null) {
            if (writable[number]) {
                contents.copyFrom(old);
            }
            free.add(old.fill(POISON));
        }
        writable[number] = forWriting;
        frames[number] =
                forWriting || contents.mismatch(ZEROS) >= 0 ? free.remove().copyFrom(contents) : null;
    }
}
