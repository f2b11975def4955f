package org.backplane.core.gmm;

import static org.backplane.api.engine.SystemBus.NOT_RAM;
import static org.backplane.api.engine.SystemBus.ZERO_PAGE;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.config.BadInputException;
import org.backplane.api.engine.SystemBus;
import org.backplane.api.state.StateTree;
import org.jspecify.annotations.Nullable;

/**
 * A machine's RAM and ROM, and the RAM of its devices. A page is the zero page until it is first written, and a shared page is copied when it is.
 * Pages are named by their guest physical addresses, or their {@linkplain DevicePages homes}. Any thread may call any method.
 */
public final class GuestRam {
    public final DevicePages devicePages = new DevicePages(this);

    final PageMap map;
    final Layout layout;
    final Tenant tenant;
    final MemorySettings settings;

    private final Gmm gmm;
    private final PagePool pool;
    private final HandyPages handy;
    private final Ballooning ballooning;
    private final List<WriteMonitor> monitors = new ArrayList<>();
    private @Nullable Backing backing;
    private volatile boolean closed;

    /** Use {@link Gmm#admit}. */
    GuestRam(Gmm gmm, MemorySettings settings, Tenant tenant) {
        this.gmm = gmm;
        this.pool = gmm.pool;
        this.settings = settings;
        this.tenant = tenant;
        this.layout = new Layout(settings.size());
        this.map = gmm.newMap(layout.end(), settings.pageFusion(), this::forget);
        this.handy = new HandyPages(pool, () -> gmm.overcommit.mayTake(this, Pages.bytes(HandyPages.BATCH)));
        this.ballooning = new Ballooning(this, gmm::pagesFreed);
    }

    public List<MemoryRange> ranges() {
        return layout.ram();
    }

    /** The host memory that it refers to, alone or with others. */
    public long residentBytes() {
        return Pages.bytes(map.residentPages());
    }

    public Ballooning ballooning() {
        return ballooning;
    }

    /** Why the machine must not run, while the platform has no memory for it. */
    public Optional<String> shortage() {
        return gmm.overcommit.shortageOf(this);
    }

    /** See {@link SystemBus#hostAddress}. A page that is ready takes no lock. */
    public long hostAddress(long guestPage, boolean forWriting) {
        long page = seenByCpus(guestPage, forWriting);
        if (page < 0) {
            return NOT_RAM;
        }
        long stamp = map.lock.tryOptimisticRead();
        int entry = map.get(Pages.numberOf(page));
        long address = addressOf(entry);
        if (isReady(entry, forWriting) && map.lock.validate(stamp)) {
            return address;
        }
        stamp = map.lock.writeLock();
        try {
            return closed ? NOT_RAM : addressOf(makeReady(Pages.numberOf(page), forWriting));
        } finally {
            map.lock.unlockWrite(stamp);
        }
    }

    /** See {@link SystemBus#watchWrites}. */
    public void watch(long guestPage, boolean watch) {
        long page = seenByCpus(guestPage, false);
        if (page >= 0) {
            int number = Pages.numberOf(page);
            map.writing(
                    () -> map.set(number, watch ? map.get(number) | Entry.WATCHED : map.get(number) & ~Entry.WATCHED));
        }
    }

    /** All pages as they are now. Pause the machine first, if the image is to match its CPUs and devices. */
    public MemoryImage capture() {
        PageMap copy = gmm.newMap(map.end(), map.isFusible, PageMap.Borrowers.NONE);
        return map.computeWriting(() -> {
            copy.writing(() -> map.shareWith(copy, 0, map.end()));
            return new MemoryImage(gmm, copy, backing == null ? null : backing.retain());
        });
    }

    /** Becomes an image of RAM of the same size. The CPUs must have stopped, and get a new state afterwards. */
    public void adopt(MemoryImage image) {
        replaceAll(() -> {
            backing = image.whileOpen(() -> {
                image.map.shareWith(map, 0, map.end());
                return image.backing == null ? null : image.backing.retain();
            });
        });
    }

    /**
     * Becomes a source's pages, each loaded when it is first needed. The source is closed when nothing needs it any more.
     *
     * @throws BadInputException if it has a page where this machine has no memory
     */
    public void adopt(PageSource source) {
        replaceAll(() -> {
            backing = new Backing(gmm, source, map);
            for (long page = source.nextPresent(0); page >= 0; page = source.nextPresent(page + Pages.SIZE)) {
                map.set(checkedNumber(page), Entry.UNLOADED);
            }
        });
    }

    /** Makes every page of RAM the zero page again, as at a reset. ROM keeps its contents. */
    public void clear() {
        Map<Long, MemorySegment> rom = new HashMap<>();
        layout.romPages().forEach(page -> {
            MemorySegment contents = MemorySegment.ofArray(new byte[Pages.SIZE]);
            if (readPage(page, contents)) {
                rom.put(page, contents);
            }
        });
        replaceAll(() -> {});
        rom.forEach(this::writePage);
    }

    /** Gives back all pages and reservations, for good. */
    public void close() {
        closed = true;
        replaceAll(() -> {});
        gmm.leave(this);
    }

    public WriteMonitor monitorWrites() {
        return monitorWrites(0, map.end());
    }

    WriteMonitor monitorWrites(int from, int to) {
        return map.computeWriting(() -> new WriteMonitor(map, monitors, from, to));
    }

    /** Copies a page without loading it, and returns whether it holds something other than zeros. */
    public boolean readPage(long page, MemorySegment into) {
        int number = checkedNumber(page);
        long stamp = map.lock.readLock();
        try {
            return Backing.read(pool, backing, number, map.get(number), into);
        } finally {
            map.lock.unlockRead(stamp);
        }
    }

    /**
     * Overwrites a page of RAM or ROM.
     *
     * @throws BadInputException if the machine has no memory there
     */
    public void writePage(long page, MemorySegment from) {
        int number = checkedNumber(page);
        map.writing(() -> {
            if (!closed) {
                int entry = makeReady(number, true);
                Pages.at(addressOf(entry)).copyFrom(from.asSlice(0, Pages.SIZE));
                announce(entry, page, Pages.SIZE);
            }
        });
    }

    /** Like {@link #writePage}, with zeros. */
    public void zeroPage(long page) {
        int number = checkedNumber(page);
        map.writing(() -> discard(number, number + 1));
    }

    /** The balloon's pages and targets, which an image does not have. */
    public StateTree ballooned() {
        return ballooning.save();
    }

    public void setBallooned(StateTree saved) {
        ballooning.load(saved);
    }

    /** See {@link BoardContext#shareModule}. */
    public void shareModule(String name, long address, long size) {
        if (settings.pageFusion()) {
            layout.forWholePagesOfRam(address, size, (from, to) -> gmm.modules.register(this, name, from, to));
        }
    }

    boolean isReachable(long address, boolean forWriting) {
        return layout.isRam(address) || (!forWriting && layout.isRom(address));
    }

    /** The ROM and the RAM of its devices. */
    long fixedBytes() {
        return layout.romBytes() + devicePages.bytes();
    }

    boolean isClosed() {
        return closed;
    }

    static boolean isReady(int entry, boolean forWriting) {
        return forWriting ? Entry.has(entry, Entry.WRITABLE) : !Entry.has(entry, Entry.UNLOADED);
    }

    long addressOf(int entry) {
        return Entry.id(entry) == 0 ? ZERO_PAGE : pool.address(Entry.id(entry));
    }

    /** Loads a page if need be, and for writing makes it private. Returns its entry. Call with the write lock. */
    int makeReady(int number, boolean forWriting) {
        if (Entry.has(map.get(number), Entry.UNLOADED)) {
            int id = Objects.requireNonNull(backing).load(number, forWriting, handy);
            map.set(number, id | (map.get(number) & Entry.WATCHED));
        }
        if (!isReady(map.get(number), forWriting) && !takeLargePage(number)) {
            makeWritable(number, privateCopyOf(number));
        }
        return map.get(number);
    }

    /** After a write by something other than a CPU. Call with either lock. */
    void announce(int entry, long address, long size) {
        if (Entry.has(entry, Entry.WATCHED)) {
            devicePages.translate(address, size, tenant::watchedMemoryWritten);
        }
    }

    /** Makes a range of pages the zero page. Call with the write lock. */
    void discard(int from, int to) {
        if (map.next(from, to, Entry.CONTENTS) >= 0) {
            map.forget(from, to);
            map.forEach(from, to, Entry.CONTENTS, number -> {
                int entry = map.get(number);
                map.set(number, entry & Entry.WATCHED);
                markDirty(number);
                announce(entry, Pages.bytes(number), Pages.SIZE);
            });
        }
    }

    /** Returns the handy pages to the pool. */
    void trim() {
        map.writing(handy::giveBack);
    }

    /** The page of the map that the CPUs have at an address, or -1. RAM and ROM hide a BAR that is put over them. */
    private long seenByCpus(long page, boolean forWriting) {
        if (layout.isRam(page)) {
            return layout.isCovered(page) ? -1 : page;
        }
        if (layout.isRom(page)) {
            return forWriting ? -1 : page;
        }
        return devicePages.homeOf(page);
    }

    private void forget(long address, long size) {
        devicePages.translate(address, size, tenant::forgetHostAddresses);
    }

    private void replaceAll(Runnable fill) {
        gmm.modules.unregister(this);
        map.writing(() -> {
            map.forEach(Entry.CONTENTS, this::markDirty);
            map.clear();
            handy.giveBack();
            ballooning.pagesCleared();
            if (backing != null) {
                backing.release();
                backing = null;
            }
            fill.run();
            map.forEach(Entry.CONTENTS, this::markDirty);
        });
        gmm.pagesFreed();
    }

    private int privateCopyOf(int number) {
        int id = Entry.id(map.get(number));
        if (id != 0 && pool.isPrivate(id)) {
            return id;
        }
        int copy = handy.take();
        if (id == 0) {
            Pages.clear(pool.address(copy));
        } else {
            Pages.copy(pool.address(id), pool.address(copy));
            map.forget(number, number + 1);
        }
        return copy;
    }

    private boolean takeLargePage(int number) {
        int first = number - number % PageMap.TABLE_PAGES;
        int end = first + PageMap.TABLE_PAGES;
        if (!settings.largePages()
                || !layout.isRam(Pages.bytes(end) - 1)
                || map.next(first, end, Entry.CONTENTS | Entry.BALLOONED) >= 0
                || !gmm.overcommit.hasPlentyFor(Chunk.SIZE)) {
            return false;
        }
        int firstId = pool.allocateLarge();
        for (int index = 0; index < PageMap.TABLE_PAGES; index++) {
            makeWritable(first + index, firstId + index);
        }
        return true;
    }

    private void makeWritable(int number, int id) {
        int entry = map.get(number);
        if (Entry.has(entry, Entry.BALLOONED)) {
            ballooning.pageTakenBack();
        }
        map.set(number, id | Entry.WRITABLE | (entry & Entry.WATCHED));
        markDirty(number);
    }

    private void markDirty(int number) {
        for (int index = 0; index < monitors.size(); index++) {
            monitors.get(index).mark(number);
        }
    }

    private int checkedNumber(long page) {
        if (page % Pages.SIZE != 0 || !layout.isMemory(page)) {
            throw new BadInputException("%s has no page of memory at 0x%x".formatted(tenant.name(), page));
        }
        return Pages.numberOf(page);
    }
}
