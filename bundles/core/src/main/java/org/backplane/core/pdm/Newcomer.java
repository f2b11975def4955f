package org.backplane.core.pdm;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.backplane.api.config.Key;
import org.backplane.api.pdm.Arrival;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.state.StateTree;

/** The arrival of one instance. */
record Newcomer(
        Incarnation incarnation, String machineName, Occasion occasion, StateTree reference, InputStream attachment)
        implements Arrival {
    @Override
    public void changeSetting(Key<?> key, String value) {
        incarnation.changeSetting(key, value);
    }

    /** An earlier machine's mark is dropped, so that names do not grow from fork to fork. */
    @Override
    public Path changeToOwnPath(Key<Path> key) {
        Path shared = incarnation.config().get(key);
        String name = String.valueOf(shared.getFileName());
        int dot = name.lastIndexOf('.');
        String extension = dot > 0 ? name.substring(dot) : "";
        String stem = name.substring(0, name.length() - extension.length()).replaceFirst("(?<=.)@[^@]*$", "");
        String marked = stem + "@" + machineName.replaceAll("[^\\w-]", "_");
        Path own = shared.resolveSibling(marked + extension);
        for (int number = 2; Files.exists(own, NOFOLLOW_LINKS); number++) {
            own = shared.resolveSibling(marked + "-" + number + extension);
        }
        changeSetting(key, own.toString());
        return own;
    }
}
