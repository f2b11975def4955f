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
    private static final Helper[] LOADS = {access("load8"), access("load16"), access("load32"), access("load64")};
    private static final Helper[] STORES = {access("store8"), access("store16"), access("store32"), access("store64")};
    private static final Helper LOCATE_128 = access("locate128");
    private static final Helper STORE_128 = access("store128");
    private static final Helper REQUIRE_ALIGNED = access("requireAligned");
    private static final Helper READ_HOST = Helper.ordered(HostMemory.class, "getLong");
    private static final Helper LINEAR = Helper.faulting(Segments.class, "linear");
    private static final Helper CHECK_ALIGNMENT = Helper.faulting(Segments.class, "aligned");

    /** Sixteen bytes. */
    public record Wide(Value low, Value high) {}

    private final Lifter x;
    private final int segment;
    private final Value offset;
    private final int addressSize;

    Address(Lifter x, int segment, Value offset, int addressSize) {
        this.x = x;
        this.segment = segment;
        this.offset = offset;
        this.addressSize = addressSize;
    }

    private static Helper access(String name) {
        return Helper.faulting(Access.class, name);
    }

    public Value offset() {
        return offset;
    }

    public Address plus(Value bytes) {
        return x.memory(segment, offset.add(bytes), addressSize);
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
        return x.ir.call(LOADS[Integer.numberOfTrailingZeros(size)], Value.mask(size), linear(size, false), site(0));
    }

    public Value loadForUpdate(int size) {
        Helper load = LOADS[Integer.numberOfTrailingZeros(size)];
        return x.ir.call(load, Value.mask(size), linear(size, true), site(Access.FOR_UPDATE));
    }

    public void store(int size, Value value) {
        x.ir.call(STORES[Integer.numberOfTrailingZeros(size)], linear(size, true), value.lowBytes(size), site(0));
    }

    public Wide loadWide() {
        return loadWide(linear(16, false), site(0));
    }

    Wide loadWideForUpdate() {
        return loadWide(linear(16, true), site(Access.FOR_UPDATE));
    }

    private Wide loadWide(Value linear, Value site) {
        Value host = x.ir.call(LOCATE_128, linear, site);
        return new Wide(x.ir.call(READ_HOST, host), x.ir.call(READ_HOST, host.add(8)));
    }

    /** Stores all sixteen bytes or none. */
    public void storeWide(Value low, Value high) {
        x.ir.call(STORE_128, linear(16, true), low, high, site(0));
    }

    /** Raises #GP unless the linear address is a multiple of a power of two. */
    public Address aligned(int alignment) {
        boolean hasBase = segment >= Segment.FS || !x.mode.isFlat();
        Value linear = hasBase ? offset.add(x.ir.get(Slots.SEGMENT_BASE + segment)) : offset;
        x.ir.call(REQUIRE_ALIGNED, linear, x.constant(alignment - 1), site(0));
        return this;
    }

    /** What a helper passes on to {@link Access}. */
    public Value site() {
        return site(0);
    }

    private Value site(int bits) {
        return x.parameter(Parameter.OFFSET).or(segment == Segment.SS ? bits | Access.STACK : bits);
    }
}
