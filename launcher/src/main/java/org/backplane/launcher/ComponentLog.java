package org.backplane.launcher;

import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;
import org.osgi.service.log.FormatterLogger;
import org.osgi.service.log.Logger;
import org.osgi.service.log.LoggerFactory;

/**
 * The OSGi service through which Declarative Services report a component that failed. Without it they print a stack
 * trace. Here an error becomes a line with its root cause, and the rest goes to the log file.
 */
public final class ComponentLog implements LoggerFactory {
    private static final org.slf4j.Logger LOG = org.slf4j.LoggerFactory.getLogger("org.apache.felix.scr");
    private static final Set<String> ENABLED = Set.of("isErrorEnabled", "isWarnEnabled");

    /** The interface has thirty methods, which differ only in their level and their number of arguments. */
    private final Object logger = Proxy.newProxyInstance(
            FormatterLogger.class.getClassLoader(),
            new Class<?>[] {FormatterLogger.class},
            (_, method, arguments) -> call(method, arguments));

    private @Nullable Object call(Method method, Object @Nullable [] arguments) throws ReflectiveOperationException {
        if (method.getDeclaringClass() == Object.class) {
            return method.invoke(this, arguments);
        }
        if (arguments == null) {
            return method.getReturnType() == boolean.class ? ENABLED.contains(method.getName()) : LOG.getName();
        }
        Throwable failure = arguments[arguments.length - 1] instanceof Throwable last ? last : null;
        if (method.getName().equals("error")) {
            LOG.error("{}{}", arguments[0], failure == null ? "" : ": " + rootCause(failure), failure);
        } else if (method.getName().equals("warn")) {
            LOG.info("{}", arguments[0], failure);
        }
        return null;
    }

    private static Throwable rootCause(Throwable failure) {
        Throwable cause = failure.getCause();
        return cause == null ? failure : rootCause(cause);
    }

    @Override
    public Logger getLogger(String name) {
        return getLogger(name, Logger.class);
    }

    @Override
    public Logger getLogger(Class<?> owner) {
        return getLogger(owner, Logger.class);
    }

    @Override
    public <L extends Logger> L getLogger(String name, Class<L> type) {
        return type.cast(logger);
    }

    @Override
    public <L extends Logger> L getLogger(Class<?> owner, Class<L> type) {
        return type.cast(logger);
    }

    @Override
    public <L extends Logger> L getLogger(Bundle bundle, String name, Class<L> type) {
        return type.cast(logger);
    }
}
