package org.backplane.engine.soft.lift;

import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.memory.Access;
import org.backplane.engine.soft.memory.HostMemory;
import org.backplane.engine.soft.memory.Mmu;
import org.backplane.engine.soft.system.Segments;

/** A place in memory, as a segment and an offset. */
public final class Address {
    private static final Helper[] LOADS = {
        Helper.access("load8", 1), Helper.access("load16", 2), Helper.access("load32", 4), Helper.access("load64", 8)
    };
    private static final Helper[] STORES = {
        Helper.access("store8", 1),
        Helper.access("store16", 2),
        Helper.access("store32", 4),
        Helper.access("store64", 8)
    };
    private static final Helper LOCATE_128 = Helper.access("locate128", 16);
    private static final Helper STORE_128 = Helper.access("store128", 16);
    private static final Helper REQUIRE_ALIGNED = Helper.checking(Access.class, "requireAligned");
    private static final Helper READ_HOST = Helper.ordered(HostMemory.class, "getLong");
    private static final Helper LINEAR = Helper.checking(Segments.class, "linear");
    private static final Helper CHECK_ALIGNMENT = Helper.checking(Segments.class, "aligned");

    /** Sixteen bytes. */
    public record Wide(Value low, Value high) {}

    private final Lifter x;
    private final int segment;
    private final Value offset;
    private final int addressSize;
    private final Value site;

    Address(Lifter x, int segment, Value offset, int addressSize, Value site) {
        this.site = site;
        this.x = x;
        this.segment = segment;
        this.offset = offset.zeroExtend(addressSize);
        this.addressSize = addressSize;
    }

    public Value offset() {
        return offset;
    }

    public Address plus(Value bytes) {
        return new Address(x, segment, offset.add(bytes), addressSize, site);
    }

    public Address plus(int bytes) {
        return plus(x.constant(bytes));
    }

    /** The linear address for an access of that size, after the segment's checks. Helpers give it to the {@link Mmu}. */
    public Value linear(int size, boolean forWriting) {
        Value linear = withBase(size, forWriting);
        if (x.mode.checksAlignment() && (size == 2 || size == 4 || size == 8 || size == 10)) {
            x.call(CHECK_ALIGNMENT, linear, x.constant(Integer.highestOneBit(size)));
        }
        return linear;
    }

    private Value withBase(int size, boolean forWriting) {
        if (x.mode.is64Bit()) {
            return segment >= Segment.FS ? offset.add(x.ir.get(Slots.SEGMENT_BASE + segment)) : offset;
        }
        if (x.mode.isFlat() && segment != Segment.CS && segment < Segment.FS) {
            return offset;
        }
        return x.call(LINEAR, x.constant(segment), offset, x.constant(size), x.constant(forWriting ? 1 : 0));
    }

    /** Loads 1, 2, 4 or 8 bytes, zero-extended. */
    public Value load(int size) {
        return x.ir.call(LOADS[Integer.numberOfTrailingZeros(size)], Value.mask(size), linear(size, false), site);
    }

    public Value loadForUpdate(int size) {
        Helper load = LOADS[Integer.numberOfTrailingZeros(size)];
        return x.ir.call(load, Value.mask(size), linear(size, true), site.or(Access.FOR_UPDATE));
    }

    public void store(int size, Value value) {
        x.ir.call(STORES[Integer.numberOfTrailingZeros(size)], linear(size, true), value.lowBytes(size), site);
    }

    public Wide loadWide() {
        return loadWide(linear(16, false), site);
    }

    Wide loadWideForUpdate() {
        return loadWide(linear(16, true), site.or(Access.FOR_UPDATE));
    }

    private Wide loadWide(Value linear, Value site) {
        Value host = x.ir.call(LOCATE_128, linear, site);
        return new Wide(x.ir.call(READ_HOST, host), x.ir.call(READ_HOST, host.add(8)));
    }

    /** Stores all sixteen bytes or none. */
    public void storeWide(Value low, Value high) {
        x.ir.call(STORE_128, linear(16, true), low, high, site);
    }

    /** Raises #GP unless the linear address is a multiple of a power of two. */
    public Address aligned(int alignment) {
        boolean hasBase = segment >= Segment.FS || !x.mode.isFlat();
        Value linear = hasBase ? offset.add(x.ir.get(Slots.SEGMENT_BASE + segment)) : offset;
        x.ir.call(REQUIRE_ALIGNED, linear, x.constant(alignment - 1), site);
        return this;
    }

    /** What a helper passes on to {@link Access}. */
    public Value site() {
        return site;
    }
}
