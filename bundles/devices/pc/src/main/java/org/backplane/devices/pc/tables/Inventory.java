package org.backplane.devices.pc.tables;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.IsaDevice;
import org.backplane.api.board.MemoryRange;
import org.backplane.devices.pc.PciConfig;
import org.backplane.devices.pc.Wiring;
import org.backplane.devices.pc.piix3.Piix3;
import org.backplane.devices.pc.pm.PmBlock;

/**
 * The machine as the firmware finds it, and the choices that follow from that.
 *
 * @param linkIrqs the ISA interrupt of each PCI link, for a guest that does without the I/O APIC
 * @param window where BARs go below 4 GiB
 * @param highWindow where 64-bit BARs go that do not fit there
 * @param pmBase the first port of power management
 */
public record Inventory(
        int cpus,
        List<IsaDevice> isaDevices,
        List<Integer> hotPlugSlots,
        List<Integer> linkIrqs,
        MemoryRange window,
        MemoryRange highWindow,
        int pmBase) {
    private static final long GIB = 1L << 30;

    private static final long HIGH_WINDOW_SIZE = 32 * GIB;
    private static final int BARS = 6;
    private static final int BAR_KIND = 0x7;
    private static final int BAR_64_BIT = 0x4;

    /** SeaBIOS and OVMF both route the links like this. */
    private static final List<Integer> FIRMWARE_LINK_IRQS = List.of(10, 10, 11, 11);

    /** For a machine that {@code post} sets up. */
    public static Inventory of(BoardContext board) {
        return of(board, chooseLinkIrqs(board.isaDevices()), aboveRam(board), PmBlock.BASE);
    }

    /** With the choices that the machine's firmware has made so far. */
    public static Inventory underFirmware(BoardContext board) {
        List<PciConfig> functions = PciConfig.all(board.pciBus());
        long highWindowStart = functions.stream()
                .flatMapToLong(Inventory::wideBars)
                .filter(address -> address >= aboveRam(board))
                .min()
                .orElse(aboveRam(board));
        int pmBase = functions.stream()
                .filter(function -> function.is(Wiring.INTEL, PmBlock.DEVICE_ID))
                .mapToInt(function -> function.read(PmBlock.PMBA, 2) & -PmBlock.SIZE)
                .findFirst()
                .orElse(PmBlock.BASE);
        return of(board, FIRMWARE_LINK_IRQS, highWindowStart & -GIB, pmBase);
    }

    private static Inventory of(BoardContext board, List<Integer> linkIrqs, long highWindowStart, int pmBase) {
        int slots = board.pciBus().hotPlugSlots();
        long lowRamEnd = board.ram().stream()
                .mapToLong(MemoryRange::end)
                .filter(end -> end <= 4 * GIB)
                .max()
                .orElse(0);
        long windowStart = lowRamEnd <= 2 * GIB ? 2 * GIB : 3 * GIB;
        return new Inventory(
                board.cpuCount(),
                board.isaDevices(),
                IntStream.range(0, Wiring.PCI_SLOTS)
                        .filter(slot -> (slots & 1 << slot) != 0)
                        .boxed()
                        .toList(),
                linkIrqs,
                new MemoryRange(windowStart, Wiring.IO_APIC_ADDRESS - windowStart),
                new MemoryRange(highWindowStart, HIGH_WINDOW_SIZE),
                pmBase);
    }

    public int irqOf(int slot) {
        return linkIrqs.get(Wiring.linkOf(slot));
    }

    private static long aboveRam(BoardContext board) {
        return Math.max(4 * GIB, Math.ceilDiv(board.ram().getLast().end(), GIB) * GIB);
    }

    /** Where the 64-bit BARs of a function are. */
    private static LongStream wideBars(PciConfig function) {
        LongStream.Builder addresses = LongStream.builder();
        int offset = PciConfig.BAR0;
        while (offset < PciConfig.BAR0 + Integer.BYTES * (BARS - 1)) {
            int low = function.read(offset, Integer.BYTES);
            offset += Integer.BYTES;
            if ((low & BAR_KIND) == BAR_64_BIT) {
                addresses.add(
                        (long) function.read(offset, Integer.BYTES) << Integer.SIZE | Integer.toUnsignedLong(low));
                offset += Integer.BYTES;
            }
        }
        return addresses.build();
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
