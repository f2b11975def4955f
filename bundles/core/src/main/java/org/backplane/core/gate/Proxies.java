package org.backplane.core.gate;

import static java.lang.constant.ConstantDescs.CD_Object;
import static java.lang.constant.ConstantDescs.CD_Throwable;
import static java.lang.constant.ConstantDescs.CD_void;
import static java.lang.constant.ConstantDescs.INIT_NAME;
import static java.lang.constant.ConstantDescs.MTD_void;

import java.lang.classfile.ClassFile;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.Label;
import java.lang.classfile.TypeKind;
import java.lang.constant.ClassDesc;
import java.lang.constant.MethodTypeDesc;
import java.lang.ref.WeakReference;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.stream.Stream;

/**
 * Generates classes that lead an interface's calls along a {@link Route}. Unlike the JDK's proxies they box nothing and
 * allocate nothing. A call that returns nothing goes to every endpoint. Any other goes to the first that admits it, and
 * returns zero, false or null if none does, or if that one throws.
 */
public final class Proxies {
    private static final ClassDesc ROUTE = describe(Route.class);
    private static final ClassDesc ENDPOINT = describe(Endpoint.class);
    private static final String ROUTE_FIELD = "route";

    /** Weak on both sides: a proxy class refers to its interface, which may be a bundle's. */
    private final Map<Class<?>, WeakReference<Class<?>>> classes = new WeakHashMap<>();

    public synchronized <T> T create(Class<T> type, Route route) {
        WeakReference<Class<?>> known = classes.get(type);
        Class<?> proxyClass = known == null ? null : known.get();
        if (proxyClass == null) {
            proxyClass = generate(type);
            classes.put(type, new WeakReference<>(proxyClass));
        }
        try {
            return type.cast(proxyClass.getConstructor(Route.class).newInstance(route));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("cannot make a proxy for " + type.getName(), e);
        }
    }

    public static void requirePublicInterface(Class<?> type) {
        if (!type.isInterface() || !Modifier.isPublic(type.getModifiers())) {
            throw new IllegalArgumentException(type.getName() + " is not a public interface");
        }
    }

    private static Class<?> generate(Class<?> type) {
        requirePublicInterface(type);
        String name = Proxies.class.getPackageName() + ".Gated" + type.getSimpleName();
        ClassDesc self = ClassDesc.of(name);
        byte[] code = ClassFile.of().build(self, proxy -> {
            proxy.withFlags(ClassFile.ACC_PUBLIC | ClassFile.ACC_FINAL)
                    .withInterfaceSymbols(describe(type))
                    .withField(ROUTE_FIELD, ROUTE, ClassFile.ACC_PRIVATE | ClassFile.ACC_FINAL)
                    .withMethodBody(
                            INIT_NAME,
                            MethodTypeDesc.of(CD_void, ROUTE),
                            ClassFile.ACC_PUBLIC,
                            body -> construct(body, self));
            Set<String> written = new HashSet<>();
            for (Method method : type.getMethods()) {
                MethodTypeDesc signature = MethodTypeDesc.of(
                        describe(method.getReturnType()),
                        Stream.of(method.getParameterTypes())
                                .map(Proxies::describe)
                                .toList());
                if (!Modifier.isStatic(method.getModifiers())
                        && written.add(method.getName() + signature.descriptorString())) {
                    proxy.withMethodBody(
                            method.getName(),
                            signature,
                            ClassFile.ACC_PUBLIC,
                            body -> forward(body, self, describe(type), method.getName(), signature));
                }
            }
        });
        return new ProxyLoader(type).define(name, code);
    }

    private static void construct(CodeBuilder code, ClassDesc self) {
        code.aload(0).invokespecial(CD_Object, INIT_NAME, MTD_void);
        code.aload(0).aload(1).putfield(self, ROUTE_FIELD, ROUTE).return_();
    }

    private static void forward(
            CodeBuilder code, ClassDesc self, ClassDesc type, String name, MethodTypeDesc signature) {
        TypeKind result = TypeKind.from(signature.returnType());
        int endpoints = code.allocateLocal(TypeKind.REFERENCE);
        int index = code.allocateLocal(TypeKind.INT);
        int endpoint = code.allocateLocal(TypeKind.REFERENCE);
        int target = code.allocateLocal(TypeKind.REFERENCE);
        Label done = code.newLabel();

        code.aload(0).getfield(self, ROUTE_FIELD, ROUTE);
        code.invokevirtual(ROUTE, "endpoints", MethodTypeDesc.of(ENDPOINT.arrayType()));
        code.astore(endpoints).iconst_m1().istore(index);

        Label next = code.newBoundLabel();
        code.iinc(index, 1).iload(index).aload(endpoints).arraylength().if_icmpge(done);
        code.aload(endpoints).iload(index).aaload().astore(endpoint);
        code.aload(endpoint).invokevirtual(ENDPOINT, "enter", MethodTypeDesc.of(CD_Object));
        code.astore(target).aload(target).ifnull(next);

        Label call = code.newBoundLabel();
        code.aload(target).checkcast(type);
        for (int i = 0; i < signature.parameterCount(); i++) {
            code.loadLocal(TypeKind.from(signature.parameterType(i)), code.parameterSlot(i));
        }
        code.invokeinterface(type, name, signature);
        Label returned = code.newBoundLabel();
        code.aload(endpoint).invokevirtual(ENDPOINT, "leave", MTD_void);
        if (result == TypeKind.VOID) {
            code.goto_(next);
        } else {
            code.return_(result);
        }

        code.exceptionCatchAll(call, returned, code.newBoundLabel());
        code.aload(endpoint).swap().invokevirtual(ENDPOINT, "fail", MethodTypeDesc.of(CD_void, CD_Throwable));
        code.aload(endpoint).invokevirtual(ENDPOINT, "leave", MTD_void);
        code.goto_(result == TypeKind.VOID ? next : done);

        code.labelBinding(done);
        switch (result.asLoadable()) {
            case INT -> code.iconst_0();
            case LONG -> code.lconst_0();
            case FLOAT -> code.fconst_0();
            case DOUBLE -> code.dconst_0();
            case REFERENCE -> code.aconst_null();
            default -> {}
        }
        code.return_(result);
    }

    private static ClassDesc describe(Class<?> type) {
        return ClassDesc.ofDescriptor(type.descriptorString());
    }

    /** Sees what the interface sees, and the two classes of the core that a proxy calls. */
    private static final class ProxyLoader extends ClassLoader {
        ProxyLoader(Class<?> type) {
            super(type.getClassLoader());
        }

        Class<?> define(String name, byte[] code) {
            return defineClass(name, code, 0, code.length);
        }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (name.equals(Route.class.getName())) {
                return Route.class;
            }
            return name.equals(Endpoint.class.getName()) ? Endpoint.class : super.loadClass(name, resolve);
        }
    }
}
