package org.backplane.devices.pc.fwcfg;

import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.LunPlace;
import org.backplane.api.config.BadInputException;
import org.backplane.devices.pc.PciConfig;

/** A machine's drives in the order in which to boot them, and their names in Open Firmware's terms. */
final class BootOrder {
    private static final int CLASS_CODE = 0x0a;
    private static final int IDE = 0x0101;
    private static final int SATA = 0x0106;
    private static final int NVM = 0x0108;
    private static final int FUNCTIONS = 8;
    private static final Pattern DRIVE = Pattern.compile("(disk|cdrom)(\\d{1,9})");

    private final BoardContext board;
    private final List<String> first;

    /** @param first the names of the drives that go before the others */
    BootOrder(BoardContext board, List<String> first) {
        this.board = board;
        this.first = first;
    }

    /** @throws BadInputException if a name is not that of a drive */
    void check() {
        List<String> names = names();
        for (String name : first) {
            if (!names.contains(name)) {
                throw BadInputException.unknown("drive to boot", name, names);
            }
        }
    }

    List<String> names() {
        return drives().map(LunPlace::name).toList();
    }

    List<String> paths() {
        return drives().map(this::pathOf).toList();
    }

    /** Disks go before CDs, so that an installer boots while the disk is blank, and what it installed afterwards. */
    private Stream<LunPlace> drives() {
        return board.luns(BlockConnector.LUN).stream()
                .sorted(Comparator.comparingInt(this::placeAmongFirst).thenComparingLong(BootOrder::usualPlace));
    }

    private int placeAmongFirst(LunPlace drive) {
        return first.contains(drive.name()) ? first.indexOf(drive.name()) : first.size();
    }

    private static long usualPlace(LunPlace drive) {
        Matcher name = DRIVE.matcher(drive.name());
        if (!name.matches()) {
            return Long.MAX_VALUE;
        }
        return (name.group(1).equals("disk") ? 0 : 1L << Integer.SIZE) + Integer.parseInt(name.group(2));
    }

    /** OVMF knows a controller by the name that QEMU gives it, whatever its real ids are. */
    private String pathOf(LunPlace drive) {
        int lun = drive.lun();
        if (drive.pciAddress().isEmpty()) {
            return "/pci@i0cf8/isa@1/fdc@03f0/floppy@%x".formatted(lun);
        }
        PciConfig function = new PciConfig(board.pciBus(), drive.pciAddress().getAsInt());
        int number = function.address() % FUNCTIONS;
        String unit = Integer.toHexString(function.slot()) + (number == 0 ? "" : "," + number);
        return "/pci@i0cf8/"
                + switch (function.read(CLASS_CODE, 2)) {
                    case IDE -> "ide@%s/drive@%x/disk@%x".formatted(unit, lun / 2, lun % 2);
                    case SATA -> "pci8086,2922@%s/drive@%x/disk@0".formatted(unit, lun);
                    // The generic form stands for all of a card, so it needs no namespace's EUI-64.
                    case NVM -> "nvme@%s".formatted(unit);
                    default -> "scsi@%s/disk@0,0".formatted(unit);
                };
    }
}
