package org.backplane.engine.soft.lift;

import org.backplane.engine.soft.ir.Ir;
import org.backplane.engine.soft.ir.Value;

/** An integer operand of up to eight bytes. */
public sealed interface Operand {
    /** The value, zero-extended unless it is an immediate. */
    Value read();

    /** Reads what will be written back, so that memory faults as for a write. */
    default Value readForUpdate() {
        return read();
    }

    /** Takes the low bytes of a value. */
    void write(Value value);

    /** A general register, or a part of one. */
    record General(Ir ir, Value slot, int size, boolean isHighByte) implements Operand {
        @Override
        public Value read() {
            return ir.get(slot).shiftRight(shift()).zeroExtend(size);
        }

        @Override
        public void write(Value value) {
            ir.set(slot, merged(value));
        }

        /** Writes only if a condition holds; if not, even the upper half stays. */
        void writeIf(Value condition, Value value) {
            ir.set(slot, condition.select(merged(value), ir.get(slot)));
        }

        private Value merged(Value value) {
            Value part = value.zeroExtend(size);
            return size >= 4
                    ? part
                    : ir.get(slot).and(~(Value.mask(size) << shift())).or(part.shiftLeft(shift()));
        }

        private int shift() {
            return isHighByte ? 8 : 0;
        }
    }

    /** An operand in memory. */
    record Memory(Address address, int size) implements Operand {
        @Override
        public Value read() {
            return address.load(size);
        }

        @Override
        public Value readForUpdate() {
            return address.loadForUpdate(size);
        }

        @Override
        public void write(Value value) {
            address.store(size, value);
        }
    }

    /** An immediate. */
    record Immediate(Value read) implements Operand {
        @Override
        public void write(Value value) {
            throw new IllegalStateException("an immediate cannot be written");
        }
    }
}
