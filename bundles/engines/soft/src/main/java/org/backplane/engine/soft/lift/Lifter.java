package org.backplane.engine.soft.lift;

import static java.lang.constant.ConstantDescs.CD_long;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import java.lang.classfile.CodeBuilder;
import java.util.function.Function;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Mode;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Emitter;
import org.backplane.engine.soft.ir.Exit;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Ir;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.memory.Access;
import org.backplane.engine.soft.system.Segments;

/**
 * One instruction on its way into the intermediate form: its operands, and the means to say what it does.
 *
 * <p>There is one rule: do all that can fault before changing any state. A store counts as both, so it goes between.
 */
public final class Lifter {
    /** Returns to the CPU's main loop. Its argument is RIP. */
    private static final Exit LEAVE =
            new Exit.Through(code -> storeRip(code).aconst_null().areturn());

    private static final Helper RAISE_IF = Helper.checking(Fault.class, "raiseIf");
    private static final Helper CHECK_FETCH = Helper.faulting(Segments.class, "checkFetch");

    public final Ir ir;
    public final Mode mode;
    public final Flags flags;

    private final Instruction instruction;
    private final Function<Parameter, Value> parameters;
    private Ending ending = new Ending.Next();

    private Lifter(Ir ir, Mode mode, Instruction instruction, Function<Parameter, Value> parameters) {
        this.ir = ir;
        this.mode = mode;
        this.flags = new Flags(ir);
        this.instruction = instruction;
        this.parameters = parameters;
    }

    /** Moves the long that is on the stack to {@link Processor#rip}. */
    public static CodeBuilder storeRip(CodeBuilder code) {
        return code.aload(Emitter.CPU_LOCAL).dup_x2().pop().putfield(Emitter.PROCESSOR, "rip", CD_long);
    }

    /** Appends what any instruction of this one's shape does, with its parameters from the given source. */
    public static Ending lift(Ir ir, Mode mode, Instruction instruction, Function<Parameter, Value> parameters) {
        Lifter x = new Lifter(ir, mode, instruction, parameters);
        if (!mode.isFlat()) {
            x.checkFetch(x.nextAddress().add(-1));
        }
        InstructionSet.lift(x);
        if (mode.isStepping() && x.ending instanceof Ending.Next) {
            x.leave();
        }
        return x.ending;
    }

    /** Appends what this very instruction does. */
    public static Ending lift(Ir ir, Mode mode, Instruction instruction) {
        return lift(ir, mode, instruction, parameter -> ir.constant(parameter.of(instruction)));
    }

    /** One of iced's {@link Mnemonic}s. */
    public int mnemonic() {
        return instruction.getMnemonic();
    }

    /** One of iced's {@link Code}s. */
    public int code() {
        return instruction.getCode();
    }

    public int operandCount() {
        return instruction.getOpCount();
    }

    /** One of iced's {@link OpKind}s. */
    public int kind(int operand) {
        return instruction.getOpKind(operand);
    }

    public boolean isMemory(int operand) {
        return Shape.isMemory(kind(operand));
    }

    /** For a register operand, the first of iced's {@link Register}s of its kind, such as EAX, XMM0, MM0 or CR0. */
    public int registerKind(int operand) {
        return kind(operand) == OpKind.REGISTER
                ? Register.getBaseRegister(instruction.getOpRegister(operand))
                : Register.NONE;
    }

    /** The size of a register or memory operand, in bytes. */
    public int size(int operand) {
        return isMemory(operand)
                ? MemorySize.getSize(instruction.getMemorySize())
                : Register.getSize(instruction.getOpRegister(operand));
    }

    /** One of iced's {@link MemorySize}s. */
    public int memoryType() {
        return instruction.getMemorySize();
    }

    public int addressSize() {
        return Shape.addressSize(instruction, mode);
    }

    /** The number of the {@link Segment} of the memory operand. In 64-bit mode, DS and SS stand for each other. */
    public int segment() {
        return instruction.getMemorySegment() - Register.ES;
    }

    /** How many bytes a push or a call puts on the stack, or a pop takes off. */
    int stackBytes() {
        return Math.abs(instruction.getStackPointerIncrement());
    }

    boolean hasRepeatPrefix(boolean whileEqual) {
        return whileEqual ? instruction.getRepePrefix() : instruction.getRepnePrefix();
    }

    boolean hasNonZeroCount() {
        return Shape.hasNonZeroCount(instruction);
    }

    public Value parameter(Parameter parameter) {
        return parameters.apply(parameter);
    }

    public Value constant(long value) {
        return ir.constant(value);
    }

    /** The slot or number of an operand that is a register. */
    public Value register(int operand) {
        return parameter(
                switch (operand) {
                    case 0 -> Parameter.REGISTER_0;
                    case 1 -> Parameter.REGISTER_1;
                    default -> Parameter.IMMEDIATE;
                });
    }

    /** The immediate, extended as the instruction says. It may have bits beyond the operand size. */
    public Value immediate() {
        return parameter(Parameter.IMMEDIATE);
    }

    /** An operand that is a general register, an immediate, or up to eight bytes of memory. */
    public Operand operand(int operand) {
        if (isMemory(operand)) {
            return new Operand.Memory(memory(), size(operand));
        }
        if (kind(operand) != OpKind.REGISTER) {
            return new Operand.Immediate(immediate());
        }
        if (operand == 2) {
            return general(Slots.RCX, 1); // the count of SHLD and SHRD
        }
        return new Operand.General(
                ir, register(operand), size(operand), Shape.isHighByte(instruction.getOpRegister(operand)));
    }

    /** A general register that the instruction does not name. */
    public Operand general(int slot, int size) {
        return new Operand.General(ir, constant(slot), size, false);
    }

    Operand ah() {
        return new Operand.General(ir, constant(Slots.RAX), 1, true);
    }

    public Value read(int operand) {
        return operand(operand).read();
    }

    public void write(int operand, Value value) {
        operand(operand).write(value);
    }

    /** The memory operand, by the registers as they are now. */
    public Address memory() {
        return new Address(this, segment(), effectiveAddress(), addressSize(), parameter(Parameter.SITE));
    }

    public Address memory(int segment, Value offset, int addressSize) {
        Value site = parameter(Parameter.OFFSET).or(segment == Segment.SS ? Access.STACK : 0);
        return new Address(this, segment, offset, addressSize, site);
    }

    private Value effectiveAddress() {
        Value address = ir.get(parameter(Parameter.BASE));
        if (instruction.getMemoryIndex() != Register.NONE) {
            Value index = ir.get(parameter(Parameter.INDEX));
            address = address.add(
                    mnemonic() == Mnemonic.XLATB ? index.zeroExtend(1) : index.shiftLeft(parameter(Parameter.SCALE)));
        }
        return address.add(parameter(Parameter.DISPLACEMENT));
    }

    /** Calls a helper, noting first which instruction this is if it may fault. */
    public Value call(Helper helper, Value... arguments) {
        if (helper.mayFault()) {
            ir.set(Slots.INSTRUCTION, parameter(Parameter.OFFSET));
        }
        return ir.call(helper, arguments);
    }

    /** Ends the instruction with an exception. Nothing more may be added. */
    public void raise(int vector) {
        raiseIf(constant(1), vector);
        leave();
    }

    public void raiseIf(Value condition, int vector) {
        if (!condition.is(0)) {
            call(RAISE_IF, condition, constant(vector));
        }
    }

    /** The offset of this instruction in CS. */
    public Value address() {
        return codeAddress(Parameter.OFFSET);
    }

    public Value nextAddress() {
        return codeAddress(Parameter.NEXT_OFFSET);
    }

    Value codeAddress(Parameter offset) {
        return ir.get(Slots.CODE_BASE).add(parameter(offset)).zeroExtend(mode.is64Bit() ? 8 : 4);
    }

    void checkFetch(Value offset) {
        call(CHECK_FETCH, offset);
    }

    /** Goes on from the main loop, as an instruction must that may change the {@link Mode} or the TLB. */
    public void leave() {
        leaveFor(nextAddress());
    }

    void leaveFor(Value rip) {
        ir.exit(LEAVE, rip);
        ending = new Ending.Left();
    }

    void leaveIf(Value condition, Value rip) {
        ir.exitIf(condition, LEAVE, rip);
    }

    void end(Ending how) {
        ending = how;
    }
}
