package org.backplane.engine.soft.ir;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.backplane.engine.soft.cpu.Slots;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of code with one entry. The processor's {@link Slots} are its only variables: a value read or written once is
 * reused, and a write is dropped if another follows before anything can fault or exit. So the slots are exact wherever
 * anyone can look, and neither a fault nor an exit needs code to put state back.
 */
public final class Ir {
    final List<Value> operations = new ArrayList<>();
    final Map<Value, Exit> detours = new HashMap<>();

    /** The positions that no group of accesses may reach across. */
    final BitSet groupEnds = new BitSet();

    private final @Nullable Value[] known = new Value[Slots.COUNT];
    private @Nullable Exit detour;

    /** An instruction begins. Its first access may take this exit in its place, to have the whole instruction run elsewhere. */
    public void allowDetour(@Nullable Exit exit) {
        detour = exit;
    }

    /** No access from here on shares its look into the TLB with one before. */
    public void endGroups() {
        groupEnds.set(operations.size());
    }

    public Value constant(long value) {
        return new Value(this, Operation.CONSTANT, value, null, value);
    }

    /** An integer field of the object that the code runs in, which stays the same while it does. */
    public Value field(Field field) {
        return new Value(this, Operation.FIELD, 0, field, -1);
    }

    public Value get(int slot) {
        Value value = slot == Slots.ZERO ? constant(0) : known[slot];
        if (value == null) {
            value = append(new Value(this, Operation.GET, 0, null, -1, constant(slot)));
            known[slot] = value;
        }
        return value;
    }

    /** Reads a slot whose number may be known only at run time; it must then be a register, or not be written here. */
    public Value get(Value slot) {
        return slot.isConstant() ? get((int) slot.constant) : append(new Value(this, Operation.GET, 0, null, -1, slot));
    }

    public void set(int slot, Value value) {
        Value old = known[slot];
        if (old == null || !old.isSameAs(value)) {
            append(new Value(this, Operation.SET, 0, null, 0, constant(slot), value));
            known[slot] = value;
        }
    }

    /** Writes a slot whose number may be known only at run time; it must then be that of a general or XMM register. */
    public void set(Value slot, Value value) {
        if (slot.isConstant()) {
            set((int) slot.constant, value);
        } else {
            append(new Value(this, Operation.SET, 0, null, 0, slot, value));
            Arrays.fill(known, 0, Slots.REGISTER_COUNT, null);
        }
    }

    public Value call(Helper helper, Value... arguments) {
        return call(helper, helper.result == boolean.class ? 1 : -1, arguments);
    }

    /** Calls a helper whose result is known to have no bits but the given ones. */
    public Value call(Helper helper, long possibleBits, Value... arguments) {
        if (arguments.length != helper.arity) {
            throw new IllegalArgumentException(helper.name + " takes " + helper.arity + " arguments");
        }
        if (helper.effect == Helper.Effect.CLOBBERING) {
            Arrays.fill(known, null);
        } else if (helper.mayFault()) {
            known[Slots.INSTRUCTION] = null; // a memory access writes it when it misses
        }
        if (helper.mayCallBus()) {
            endGroups();
        }
        Value call = append(new Value(this, Operation.CALL, 0, helper, possibleBits, arguments));
        if (helper.accessSize > 0 && detour != null) {
            detours.put(call, detour);
        }
        if (helper.accessSize > 0 || helper.effect == Helper.Effect.CLOBBERING) {
            detour = null;
        }
        return call;
    }

    /** Takes an exit unless the condition is zero. */
    public void exitIf(Value condition, Exit exit, Value... arguments) {
        if (!condition.is(0)) {
            Value[] inputs = new Value[arguments.length + 1];
            inputs[0] = condition;
            System.arraycopy(arguments, 0, inputs, 1, arguments.length);
            append(new Value(this, Operation.EXIT, 0, exit, 0, inputs));
        }
    }

    public void exit(Exit exit, Value... arguments) {
        exitIf(constant(1), exit, arguments);
    }

    public boolean isEmpty() {
        return operations.isEmpty();
    }

    Value append(Value value) {
        value.position = operations.size();
        operations.add(value);
        return value;
    }
}
