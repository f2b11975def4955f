package org.backplane.engine.soft.ir;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.backplane.engine.soft.memory.Access;
import org.backplane.engine.soft.memory.HostMemory;
import org.jspecify.annotations.Nullable;

/**
 * Lets accesses that lie close together, such as pushes or the fields of one structure, share one look into the TLB. The
 * first of a group checks the whole range. The rest are plain host accesses that cannot fault, so the state need not be
 * exact at them. Where the range is not one page of plain RAM, the code takes the first one's detour.
 *
 * <p>A page may move during any call to the bus. So a group ends at a helper that may make one, and other accesses that
 * come between its members are marked {@link Access#AMID_GROUP}.
 */
public final class AccessGrouping {
    /** The wider a group, the likelier it is to cross a page. */
    private static final int MAX_SPAN = 192;

    private static final Helper LOCATE_FOR_READING = Helper.faulting(Access.class, "locateForReading");
    private static final Helper LOCATE_FOR_WRITING = Helper.faulting(Access.class, "locateForWriting");
    private static final Helper[] LOADS = {host("getByte"), host("getShort"), host("getInt"), host("getLong")};
    private static final Helper[] STORES = {host("putByte"), host("putShort"), host("putInt"), host("putLong")};

    private static final class Group {
        final Value base;
        final Value first;
        final boolean isWritable;
        long low = Long.MAX_VALUE;
        long high = Long.MIN_VALUE;
        int members;
        int lastPosition;

        @Nullable
        Value host;

        Group(Value base, Value first, boolean isWritable) {
            this.base = base;
            this.first = first;
            this.isWritable = isWritable;
        }

        boolean admit(Value access, int size) {
            long offset = offset(access);
            if (Math.max(high, offset + size) - Math.min(low, offset) > MAX_SPAN) {
                return false;
            }
            low = Math.min(low, offset);
            high = Math.max(high, offset + size);
            members++;
            lastPosition = access.position;
            return true;
        }
    }

    private final Ir from;
    private final Ir to = new Ir();
    private final List<Group> groups = new ArrayList<>();
    private final @Nullable Group[] groupAt;
    private final @Nullable Value[] copies;

    private AccessGrouping(Ir from) {
        this.from = from;
        this.groupAt = new Group[from.operations.size()];
        this.copies = new Value[from.operations.size()];
    }

    /** Finished code, with its accesses grouped. */
    public static Ir apply(Ir code) {
        AccessGrouping grouping = new AccessGrouping(code);
        boolean any = false;
        for (Value value : code.operations) {
            any |= value.detail instanceof Helper helper && helper.accessSize > 0 && grouping.assign(value, helper);
        }
        if (!any) {
            return code;
        }
        for (Value value : code.operations) {
            grouping.copies[value.position] = grouping.rewrite(value);
        }
        return grouping.to;
    }

    private static Helper host(String name) {
        return Helper.ordered(HostMemory.class, name);
    }

    /** Puts an access into a group, and says whether it joined one that was there. */
    private boolean assign(Value access, Helper helper) {
        Value base = base(access);
        boolean writes = helper.result == void.class || (site(access) & Access.FOR_UPDATE) != 0;
        for (Group group : groups.reversed()) {
            if ((group.isWritable || !writes)
                    && group.first.position >= from.groupEnds.previousSetBit(access.position)
                    && areEqual(group.base, base)
                    && group.admit(access, helper.accessSize)) {
                groupAt[access.position] = group;
                return true;
            }
        }
        if (from.detours.containsKey(access)) {
            Group group = new Group(base, access, writes);
            group.admit(access, helper.accessSize);
            groups.add(group);
            groupAt[access.position] = group;
        }
        return false;
    }

    private Value rewrite(Value value) {
        Value[] inputs = new Value[value.inputs.length];
        for (int i = 0; i < inputs.length; i++) {
            inputs[i] = copy(value.inputs[i]);
        }
        Group group = groupAt[value.position];
        if (group == null || group.members == 1) {
            if (value.detail instanceof Helper helper && helper.accessSize > 0) {
                inputs[inputs.length - 1] = to.constant(markedSite(value));
            }
            return to.append(new Value(to, value.operation, value.constant, value.detail, value.possibleBits, inputs));
        }
        Value host = group.host != null ? group.host : locate(group);
        Value address = host.add(offset(value) - group.low);
        Helper helper = (Helper) Objects.requireNonNull(value.detail);
        int width = Integer.numberOfTrailingZeros(Math.min(helper.accessSize, 8));
        if (helper.result != void.class) {
            return helper.accessSize > 8
                    ? address
                    : to.call(LOADS[width], address).and(value.possibleBits);
        }
        if (helper.accessSize > 8) {
            to.call(STORES[width], address.add(8), inputs[2]);
        }
        return to.call(STORES[width], address, inputs[1]);
    }

    private Value locate(Group group) {
        Value host = to.call(
                group.isWritable ? LOCATE_FOR_WRITING : LOCATE_FOR_READING,
                copy(group.base).add(group.low),
                to.constant(group.high - group.low - 1),
                to.constant(markedSite(group.first) | (offset(group.first) - group.low) << Access.FIRST_SHIFT));
        to.exitIf(host.isZero(), Objects.requireNonNull(from.detours.get(group.first)));
        group.host = host;
        return host;
    }

    private long markedSite(Value access) {
        for (Group group : groups) {
            if (group.first.position < access.position && access.position < group.lastPosition) {
                return site(access) | Access.AMID_GROUP;
            }
        }
        return site(access);
    }

    private Value copy(Value value) {
        return value.isConstant() ? to.constant(value.constant) : Objects.requireNonNull(copies[value.position]);
    }

    private static Value base(Value access) {
        return hasOffset(access.inputs[0]) ? access.inputs[0].inputs[0] : access.inputs[0];
    }

    private static long offset(Value access) {
        return hasOffset(access.inputs[0]) ? access.inputs[0].inputs[1].constant : 0;
    }

    private static boolean hasOffset(Value address) {
        return address.operation == Operation.ADD
                && address.inputs[1].isConstant()
                && address.inputs[1].constant == (int) address.inputs[1].constant;
    }

    private static long site(Value access) {
        return access.inputs[access.inputs.length - 1].constant();
    }

    /** Sees through the same sum of base and scaled index, computed twice. */
    private static boolean areEqual(Value a, Value b) {
        return a.isSameAs(b)
                || (isScaledSum(a)
                        && a.operation == b.operation
                        && areSame(a.inputs[0], b.inputs[0])
                        && areSame(a.inputs[1], b.inputs[1]));
    }

    private static boolean areSame(Value a, Value b) {
        return a.isSameAs(b) || (a.operation == Operation.SHIFT_LEFT && areEqual(a, b));
    }

    private static boolean isScaledSum(Value value) {
        return value.operation == Operation.ADD || value.operation == Operation.SHIFT_LEFT;
    }
}
