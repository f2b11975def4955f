package org.backplane.drivers.diskimage;

import java.util.Map;
import java.util.OptionalLong;
import org.backplane.api.block.Medium;
import org.backplane.api.config.BadInputException;
import org.backplane.api.state.StateTree;

/** What the driver keeps with a capture, as docs/formats.md describes it. One that arrives is untrusted. */
record Reference(StateTree fields) {
    static final String SIZE = "size";
    static final String STAMP = "stamp";
    static final String MARK = "mark";
    static final String BLOCKS = "blocks";
    static final String UNRELATED_TO_SAVES = "unrelatedToSaves";

    /** These two mean something only in the platform that made them. */
    static final String IMAGE = "image";

    static final String OVERLAY = "overlay";

    private static final String VERSION = "version";
    private static final long THIS_VERSION = 1;

    static Reference of(long size) {
        return new Reference(new StateTree(Map.of(VERSION, THIS_VERSION, SIZE, size)));
    }

    /** @throws BadInputException if it is not one that this code reads */
    static Reference read(StateTree fields) {
        if (fields.equals(StateTree.EMPTY)) {
            throw new BadInputException("nothing was kept of its disk, as happens if the driver had failed by then");
        }
        Reference reference = new Reference(fields);
        long version = reference.get(VERSION, Long.class);
        if (version != THIS_VERSION) {
            throw new BadInputException("its disk is stored in version " + version
                    + " of the format, and this bundle reads " + THIS_VERSION + "; deploy a newer one");
        }
        if (reference.size() < 0 || reference.size() % Medium.SECTOR_SIZE != 0) {
            throw new BadInputException("its stored disk has an impossible size, " + reference.size());
        }
        return reference;
    }

    Reference with(String name, Object value) {
        return new Reference(fields.with(name, value));
    }

    boolean has(String name) {
        return fields.fields().containsKey(name);
    }

    long size() {
        return get(SIZE, Long.class);
    }

    OptionalLong mark() {
        return has(MARK) ? OptionalLong.of(get(MARK, Long.class)) : OptionalLong.empty();
    }

    <T> T get(String name, Class<T> type) {
        try {
            return fields.get(name, type);
        } catch (IllegalArgumentException e) {
            throw new BadInputException(String.valueOf(e.getMessage()), e);
        }
    }
}
