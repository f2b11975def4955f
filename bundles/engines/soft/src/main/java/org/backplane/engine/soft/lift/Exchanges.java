package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Mnemonic;
import org.backplane.engine.soft.cpu.LazyFlags;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Value;

/** XCHG, XADD and the CMPXCHGs. With one CPU they are atomic as they stand. */
final class Exchanges {
    private Exchanges() {}

    static boolean lift(Lifter x) {
        switch (x.mnemonic()) {
            case Mnemonic.XCHG, Mnemonic.XADD -> exchange(x);
            case Mnemonic.CMPXCHG -> compareAndExchange(x);
            case Mnemonic.CMPXCHG8B -> compareAndExchangePair(x, 4);
            case Mnemonic.CMPXCHG16B -> compareAndExchangePair(x, 8);
            default -> {
                return false;
            }
        }
        return true;
    }

    private static void exchange(Lifter x) {
        int size = x.size(0);
        boolean adds = x.mnemonic() == Mnemonic.XADD;
        Operand target = x.operand(0);
        Value old = target.readForUpdate();
        Value other = x.read(1);
        Value result = adds ? old.add(other).zeroExtend(size) : other;
        // A store comes first because it may fault, and a register last because both operands may be the same.
        if (x.isMemory(0)) {
            target.write(result);
            x.write(1, old);
        } else {
            x.write(1, old);
            target.write(result);
        }
        if (adds) {
            x.flags.set(LazyFlags.ADD, size, result, other);
        }
    }

    private static void compareAndExchange(Lifter x) {
        int size = x.size(0);
        Operand target = x.operand(0);
        Value old = target.readForUpdate();
        Value expected = x.general(Slots.RAX, size).read();
        Value equal = old.isEqual(expected);
        if (target instanceof Operand.General register) {
            register.writeIf(equal, x.read(1));
        } else {
            target.write(equal.select(x.read(1), old));
        }
        writeIf(x, equal.isZero(), Slots.RAX, size, old);
        Arithmetic.compare(x, size, expected, old);
    }

    private static void compareAndExchangePair(Lifter x, int half) {
        Address address = x.memory();
        Address.Wide old;
        if (half == 8) {
            old = address.aligned(16).loadWideForUpdate();
        } else {
            Value both = address.loadForUpdate(8);
            old = new Address.Wide(both.zeroExtend(4), both.shiftRight(32));
        }
        Value equal = old.low()
                .xor(x.general(Slots.RAX, half).read())
                .or(old.high().xor(x.general(Slots.RDX, half).read()))
                .isZero();
        Value low = equal.select(x.general(Slots.RBX, half).read(), old.low());
        Value high = equal.select(x.general(Slots.RCX, half).read(), old.high());
        if (half == 8) {
            address.storeWide(low, high);
        } else {
            address.store(8, high.shiftLeft(32).or(low));
        }
        writeIf(x, equal.isZero(), Slots.RAX, half, old.low());
        writeIf(x, equal.isZero(), Slots.RDX, half, old.high());
        x.flags.setZero(equal);
    }

    private static void writeIf(Lifter x, Value condition, int slot, int size, Value value) {
        ((Operand.General) x.general(slot, size)).writeIf(condition, value);
    }
}
