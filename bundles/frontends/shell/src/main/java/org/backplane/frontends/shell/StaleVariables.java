package org.backplane.frontends.shell;

import java.util.Collection;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.felix.gogo.runtime.CommandSessionImpl;
import org.apache.felix.service.command.CommandSession;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleEvent;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.SynchronousBundleListener;

/** Clears a session's variables that hold objects of a bundle that has been replaced, so that its classes can go. */
record StaleVariables(CommandSession session) implements SynchronousBundleListener {
    /** How far to look into lists and maps, which may contain themselves. */
    private static final int DEPTH = 3;

    @Override
    public void bundleChanged(BundleEvent event) {
        boolean gone = event.getType() == BundleEvent.UPDATED || event.getType() == BundleEvent.UNINSTALLED;
        if (gone && session instanceof CommandSessionImpl variables) {
            variables.getVariables().values().removeIf(value -> comesFrom(event.getBundle(), value, DEPTH));
        }
    }

    private static boolean comesFrom(Bundle bundle, @Nullable Object value, int depth) {
        if (value == null || depth < 0) {
            return false;
        }
        Stream<?> parts = switch (value) {
            case Collection<?> items -> items.stream();
            case Map<?, ?> entries -> Stream.of(entries.keySet(), entries.values());
            case Object[] items -> Stream.of(items);
            default -> Stream.empty();
        };
        return bundle.equals(FrameworkUtil.getBundle(value instanceof Class<?> type ? type : value.getClass()))
                || parts.anyMatch(part -> comesFrom(bundle, part, depth - 1));
    }
}
