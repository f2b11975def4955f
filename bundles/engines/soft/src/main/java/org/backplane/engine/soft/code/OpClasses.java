package org.backplane.engine.soft.code;

import static java.lang.constant.ConstantDescs.INIT_NAME;
import static java.lang.constant.ConstantDescs.MTD_void;

import java.lang.classfile.ClassFile;
import java.lang.classfile.CodeBuilder;
import java.lang.constant.ClassDesc;
import java.lang.constant.MethodTypeDesc;
import java.lang.invoke.MethodHandles;
import java.util.function.Consumer;
import org.backplane.engine.soft.ir.Emitter;

/** Makes {@link Op}s of hidden classes, each of which the JVM unloads when its last instance has gone. */
final class OpClasses {
    static final ClassDesc OP = Emitter.describe(Op.class);
    static final ClassDesc LINK = Emitter.describe(Link.class);
    static final MethodTypeDesc EXECUTE = MethodTypeDesc.of(OP, Emitter.PROCESSOR);

    private OpClasses() {}

    /** A class file whose {@code execute} has the given body. Profilers show the name. */
    static byte[] build(String name, Class<? extends Op> parent, Consumer<CodeBuilder> body) {
        ClassDesc superclass = Emitter.describe(parent);
        return ClassFile.of()
                .build(
                        ClassDesc.of(Op.class.getPackageName(), name),
                        type -> type.withSuperclass(superclass)
                                .withFlags(ClassFile.ACC_FINAL | ClassFile.ACC_SUPER)
                                .withMethodBody(
                                        INIT_NAME,
                                        MTD_void,
                                        0,
                                        code -> code.aload(0)
                                                .invokespecial(superclass, INIT_NAME, MTD_void)
                                                .return_())
                                .withMethodBody("execute", EXECUTE, ClassFile.ACC_PUBLIC, code -> {
                                    Emitter.prologue(code);
                                    body.accept(code);
                                }));
    }

    static <T extends Op> T instantiate(byte[] classFile, Class<T> parent) {
        try {
            Class<?> type =
                    MethodHandles.lookup().defineHiddenClass(classFile, true).lookupClass();
            return parent.cast(type.getDeclaredConstructor().newInstance());
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("a generated class cannot be used", e);
        }
    }
}
