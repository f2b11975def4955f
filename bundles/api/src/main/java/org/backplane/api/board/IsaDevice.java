package org.backplane.api.board;

import java.util.List;

/** A device that a guest cannot discover, with the resources that it took. */
public record IsaDevice(String plugAndPlayId, List<Ports> ports, List<Integer> interrupts, List<Integer> dmaChannels) {
    /** A run of I/O ports. */
    public record Ports(int first, int count) {}
}
