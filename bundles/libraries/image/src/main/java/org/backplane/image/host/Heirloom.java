package org.backplane.image.host;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.*;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * An object that carries some contents and closes some resources, and is made of the JDK's classes alone. One version
 * of a bundle can leave it to the next without staying in memory itself, which any class or lambda of its own would cause.
 */
final class Heirloom {
    private Heirloom() {}

    /** Closing the result closes and removes whatever is in {@code resources} by then. */
    static AutoCloseable of(Object contents, Collection<AutoCloseable> resources) {
        MethodHandle closeAndAgree = MethodHandles.filterReturnValue(
                method(AutoCloseable.class, "close", void.class), MethodHandles.constant(boolean.class, true));
        MethodHandle closeAll = MethodHandles.insertArguments(
                method(Collection.class, "removeIf", boolean.class, Predicate.class),
                0,
                resources,
                MethodHandleProxies.asInterfaceInstance(Predicate.class, closeAndAgree));
        Map<String, Callable<?>> answers = Map.of(
                "close", callable(closeAll),
                "get", callable(MethodHandles.constant(Object.class, contents)),
                "toString", callable(MethodHandles.constant(String.class, "open files")));
        return (AutoCloseable)
                Proxy.newProxyInstance(null, new Class<?>[] {AutoCloseable.class, Supplier.class}, dispatcher(answers));
    }

    static Object contentsOf(AutoCloseable heirloom) {
        return ((Supplier<?>) heirloom).get();
    }

    /** {@code (proxy, method, arguments) -> answers.get(method.getName()).call()} */
    private static InvocationHandler dispatcher(Map<String, Callable<?>> answers) {
        MethodHandle lookUp = method(Map.class, "get", Object.class, Object.class)
                .bindTo(answers)
                .asType(methodType(Callable.class, String.class));
        MethodHandle answer = MethodHandles.filterReturnValue(
                MethodHandles.filterReturnValue(method(Method.class, "getName", String.class), lookUp),
                method(Callable.class, "call", Object.class));
        return MethodHandleProxies.asInterfaceInstance(
                InvocationHandler.class,
                MethodHandles.permuteArguments(
                        answer, methodType(Object.class, Object.class, Method.class, Object[].class), 1));
    }

    private static Callable<?> callable(MethodHandle target) {
        return MethodHandleProxies.asInterfaceInstance(Callable.class, target);
    }

    private static MethodHandle method(Class<?> owner, String name, Class<?> result, Class<?>... parameters) {
        try {
            return MethodHandles.publicLookup().findVirtual(owner, name, methodType(result, parameters));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("the JDK lacks " + name, e);
        }
    }
}
