package org.backplane.engine.soft.lift;

import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Value;

/** An instruction's pushes and pops. RSP changes only at {@link #commit}, when nothing can fault any more. */
final class Stack {
    private final Lifter x;
    private Value pointer;

    Stack(Lifter x) {
        this(x, x.ir.get(Slots.RSP));
    }

    Stack(Lifter x, Value pointer) {
        this.x = x;
        this.pointer = pointer;
    }

    Value pointer() {
        return pointer;
    }

    Stack push(int size, Value value) {
        pointer = pointer.add(-size);
        top().store(size, value);
        return this;
    }

    Value pop(int size) {
        Value value = top().load(size);
        pointer = pointer.add(size);
        return value;
    }

    Stack release(Value bytes) {
        pointer = pointer.add(bytes);
        return this;
    }

    void commit() {
        x.general(Slots.RSP, x.mode.stackSize()).write(pointer);
    }

    private Address top() {
        return x.memory(Segment.SS, pointer, x.mode.stackSize());
    }
}
