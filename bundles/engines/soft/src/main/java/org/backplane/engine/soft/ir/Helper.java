package org.backplane.engine.soft.ir;

import java.lang.constant.ClassDesc;
import java.lang.constant.MethodTypeDesc;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.memory.Access;
import org.jspecify.annotations.Nullable;

/**
 * A public Java method that generated code calls.
 *
 * <p>Its {@code long}, {@code int} and {@code boolean} parameters take the call's arguments in order. The others are filled
 * in by type: the {@link Processor}, any of its public final fields, or a {@code long[]} for the current TLB. An instance
 * method is called on the processor, or on its field of that type. An {@code int} result is sign-extended.
 */
public final class Helper {
    /** What a call may do, from least to most. */
    public enum Effect {
        /** The result depends on the arguments alone, and an unused call is dropped. */
        PURE,
        /** Runs in program order, but neither faults, nor touches a slot, nor calls the bus. */
        ORDERED,
        /** May fault, and may read slots. */
        CHECKING,
        /** May also reach memory and call the bus. */
        FAULTING,
        /** May also write slots. */
        CLOBBERING
    }

    /** A parameter or the receiver; {@code field} names the processor's field that fills it, if one does. */
    record Input(
            Class<?> type, ClassDesc descriptor, @Nullable String field) {}

    final Effect effect;
    final ClassDesc owner;
    final String name;
    final MethodTypeDesc descriptor;
    final boolean isStatic;
    final Class<?> result;
    final List<Input> inputs = new ArrayList<>();
    final int arity;

    /** How many bytes of guest memory a call loads or stores, if that is all it does; or else 0. */
    final int accessSize;

    private Helper(Effect effect, Class<?> owner, String name) {
        this(effect, owner, name, 0);
    }

    private Helper(Effect effect, Class<?> owner, String name, int accessSize) {
        this.accessSize = accessSize;
        Method method = find(owner, name);
        this.effect = effect;
        this.owner = Emitter.describe(owner);
        this.name = name;
        this.result = method.getReturnType();
        this.descriptor = MethodTypeDesc.ofDescriptor(
                MethodType.methodType(result, method.getParameterTypes()).toMethodDescriptorString());
        this.isStatic = Modifier.isStatic(method.getModifiers());
        if (!isStatic) {
            inputs.add(input(owner));
        }
        int primitives = 0;
        for (Class<?> type : method.getParameterTypes()) {
            inputs.add(input(type));
            primitives += type.isPrimitive() ? 1 : 0;
        }
        this.arity = primitives;
    }

    public static Helper pure(Class<?> owner, String name) {
        return new Helper(Effect.PURE, owner, name);
    }

    public static Helper ordered(Class<?> owner, String name) {
        return new Helper(Effect.ORDERED, owner, name);
    }

    public static Helper checking(Class<?> owner, String name) {
        return new Helper(Effect.CHECKING, owner, name);
    }

    public static Helper faulting(Class<?> owner, String name) {
        return new Helper(Effect.FAULTING, owner, name);
    }

    public static Helper clobbering(Class<?> owner, String name) {
        return new Helper(Effect.CLOBBERING, owner, name);
    }

    /** One of the loads and stores of {@link Access}: its arguments are the address, any values, and the site. */
    public static Helper access(String name, int size) {
        return new Helper(Effect.FAULTING, Access.class, name, size);
    }

    public boolean mayFault() {
        return effect != Effect.PURE && effect != Effect.ORDERED;
    }

    /** Whether pages may move during a call. An access that is told to sees to it that they do not. */
    boolean mayCallBus() {
        return mayFault() && effect != Effect.CHECKING && accessSize == 0;
    }

    private static Method find(Class<?> owner, String name) {
        Method found = null;
        for (Method method : owner.getDeclaredMethods()) {
            if (method.getName().equals(name) && Modifier.isPublic(method.getModifiers())) {
                if (found != null) {
                    throw new IllegalArgumentException(owner.getName() + "." + name + " is overloaded");
                }
                found = method;
            }
        }
        if (found == null || !Modifier.isPublic(owner.getModifiers())) {
            throw new IllegalArgumentException(owner.getName() + "." + name + " is missing or not public");
        }
        return found;
    }

    private static Input input(Class<?> type) {
        if (type.isPrimitive() || type == Processor.class || type == long[].class) {
            return new Input(type, Emitter.describe(type), null);
        }
        for (Field field : Processor.class.getFields()) {
            if (field.getType() == type) {
                return new Input(type, Emitter.describe(type), field.getName());
            }
        }
        throw new IllegalArgumentException("the processor has no " + type.getName());
    }
}
