package org.backplane.drivers.diskfilters;

import java.util.function.Consumer;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;

/** The way down for requests of a filter's own making. */
interface Below {
    void send(BlockRequest request, Consumer<BlockStatus> done);

    /** The answer for a whole, from those for two of its parts. */
    static BlockStatus worse(BlockStatus one, BlockStatus other) {
        return one == BlockStatus.OK || other == BlockStatus.ERROR ? other : one;
    }
}
