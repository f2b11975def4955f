package org.backplane.engine.soft.ir;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import org.backplane.engine.soft.cpu.Slots;

/** Decides, in one backward pass, which operations are needed, and which can be computed right where they are used. */
final class Schedule {
    private static final int NEVER = Integer.MAX_VALUE;

    private final int[] uses;
    private final boolean[] isStatement;

    /** For a value with one use, the position of the statement that it ends up in. */
    private final int[] usedAt;

    private final int[] nextWrite = new int[Slots.COUNT];
    private int nextRegisterWrite = NEVER;

    /** The slots that will be written before anything can see them. */
    private final BitSet doomed = new BitSet(Slots.COUNT);

    Schedule(List<Value> operations) {
        uses = new int[operations.size()];
        usedAt = new int[operations.size()];
        isStatement = new boolean[operations.size()];
        Arrays.fill(nextWrite, NEVER);
        for (int position = operations.size() - 1; position >= 0; position--) {
            Value value = operations.get(position);
            isStatement[position] = visit(value);
            if (isStatement[position] || uses[position] > 0) {
                for (Value input : value.inputs) {
                    if (input.position >= 0) {
                        uses[input.position]++;
                        usedAt[input.position] = isStatement[position] ? position : usedAt[position];
                    }
                }
            }
        }
    }

    /** Whether a value is computed at its own position, and kept in a local if it has uses. */
    boolean isStatement(Value value) {
        return value.position >= 0 && isStatement[value.position];
    }

    int uses(Value value) {
        return uses[value.position];
    }

    private boolean visit(Value value) {
        return switch (value.operation) {
            case GET -> uses(value) > 0 && visitGet(value);
            case SET -> visitSet(value);
            case CALL -> visitCall(value, (Helper) Objects.requireNonNull(value.detail));
            case EXIT -> {
                doomed.clear();
                yield true;
            }
            default -> uses(value) > 1;
        };
    }

    private boolean visitGet(Value get) {
        Value slot = get.inputs[0];
        int overwrittenAt;
        if (slot.isConstant()) {
            doomed.clear((int) slot.constant);
            overwrittenAt = nextWrite[(int) slot.constant];
        } else {
            doomed.clear(0, Slots.REGISTER_COUNT);
            overwrittenAt = nextRegisterWrite;
        }
        return uses(get) > 1 || overwrittenAt < usedAt[get.position];
    }

    private boolean visitSet(Value set) {
        if (!set.inputs[0].isConstant()) {
            Arrays.fill(nextWrite, 0, Slots.REGISTER_COUNT, set.position);
            nextRegisterWrite = set.position;
            return true;
        }
        int slot = (int) set.inputs[0].constant;
        if (doomed.get(slot)) {
            return false;
        }
        doomed.set(slot);
        nextWrite[slot] = set.position;
        if (slot < Slots.REGISTER_COUNT) {
            nextRegisterWrite = set.position;
        }
        return true;
    }

    private boolean visitCall(Value call, Helper helper) {
        if (helper.mayFault()) {
            doomed.clear();
        }
        if (helper.effect == Helper.Effect.CLOBBERING) {
            Arrays.fill(nextWrite, call.position);
            nextRegisterWrite = call.position;
        }
        return helper.effect != Helper.Effect.PURE || uses(call) > 1;
    }
}
