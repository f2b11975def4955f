package org.backplane.devices.pc.piix3;

import java.util.List;

/** What firmware must know of the ISA bridge's configuration space. */
public final class Piix3 {
    public static final int DEVICE_ID = 0x7000;

    /** The route control registers, a byte for each link. */
    public static final int PIRQRC = 0x60;

    /** Deterministic latency control. */
    public static final int DLC = 0x82;

    public static final int PASSIVE_RELEASE = 0x02;

    /** The interrupts to which a link can be routed, those that ISA devices are least likely to want first. */
    public static final List<Integer> ROUTABLE_IRQS = List.of(11, 10, 5, 7, 6, 15, 14, 3, 4, 12, 9);

    private Piix3() {}
}
