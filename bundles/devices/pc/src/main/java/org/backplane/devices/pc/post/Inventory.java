package org.backplane.devices.pc.post;

import java.util.List;
import java.util.stream.IntStream;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.IsaDevice;
import org.backplane.api.board.MemoryRange;
import org.backplane.devices.pc.Wiring;
import org.backplane.devices.pc.piix3.Piix3;

/**
 * The machine as the firmware finds it, and the choices that follow from that.
 *
 * @param linkIrqs the ISA interrupt of each PCI link, for a guest that does without the I/O APIC
 * @param window where BARs go below 4 GiB
 * @param highWindow where 64-bit BARs go that do not fit there
 */
record Inventory(
        int cpus,
        List<IsaDevice> isaDevices,
        List<Integer> hotPlugSlots,
        List<Integer> linkIrqs,
        MemoryRange window,
        MemoryRange highWindow) {
    private static final long GIB = 1L << 30;

    static Inventory of(BoardContext board) {
        int slots = board.pciBus().hotPlugSlots();
        long lowRamEnd = board.ram().stream()
                .mapToLong(MemoryRange::end)
                .filter(end -> end <= 4 * GIB)
                .max()
                .orElse(0);
        long windowStart = lowRamEnd <= 2 * GIB ? 2 * GIB : 3 * GIB;
        long highWindowStart =
                Math.max(4 * GIB, Math.ceilDiv(board.ram().getLast().end(), GIB) * GIB);
        return new Inventory(
                board.cpuCount(),
                board.isaDevices(),
                IntStream.range(0, Wiring.PCI_SLOTS)
                        .filter(slot -> (slots & 1 << slot) != 0)
                        .boxed()
                        .toList(),
                chooseLinkIrqs(board.isaDevices()),
                new MemoryRange(windowStart, Wiring.IO_APIC_ADDRESS - windowStart),
                new MemoryRange(highWindowStart, 32 * GIB));
    }

    int irqOf(int slot) {
        return linkIrqs.get(Wiring.linkOf(slot));
    }

    /** Two interrupts that no ISA device has. The SCI's is the last resort, and can be shared. */
    private static List<Integer> chooseLinkIrqs(List<IsaDevice> devices) {
        List<Integer> free = Piix3.ROUTABLE_IRQS.stream()
                .filter(irq -> irq == Wiring.SCI_IRQ
                        || devices.stream()
                                .noneMatch(device -> device.interrupts().contains(irq)))
                .limit(2)
                .toList();
        return List.of(free.getFirst(), free.getLast(), free.getFirst(), free.getLast());
    }
}
