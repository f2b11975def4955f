package org.backplane.devices.pc.fwcfg;

import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.IsaDevice;
import org.backplane.api.board.MemoryRange;
import org.backplane.devices.pc.aml.Bytes;
import org.backplane.devices.pc.tables.AcpiTables;
import org.backplane.devices.pc.tables.Inventory;
import org.backplane.devices.pc.tables.Smbios;
import org.backplane.devices.pc.tables.TableLoader;

/**
 * What fw_cfg has to tell. An item is made when it is asked for, because the ACPI tables name addresses that the
 * firmware chooses first. Their sizes do not depend on those, so the directory holds.
 */
final class Items {
    private static final int FW_CFG_SIGNATURE = 0x00;
    private static final int FW_CFG_ID = 0x01;
    private static final int FW_CFG_RAM_SIZE = 0x03;
    private static final int FW_CFG_NB_CPUS = 0x05;
    private static final int FW_CFG_BOOT_MENU = 0x0e;
    private static final int FW_CFG_MAX_CPUS = 0x0f;
    private static final int FW_CFG_FILE_DIR = 0x19;
    private static final int FW_CFG_FILE_FIRST = 0x20;
    private static final int FW_CFG_IRQ0_OVERRIDE = 0x8002;
    private static final int FW_CFG_ARCH_LOCAL = 0x8000;

    private static final int TRADITIONAL_AND_DMA = 0x3;
    private static final int DIRECTORY_ENTRY_SIZE = 64;
    private static final int E820_RAM = 1;
    private static final int MENU_MILLIS = 3000;
    private static final String SERIAL_PORT = "PNP0501";

    private final BoardContext board;
    private final BootOrder bootOrder;
    private final boolean menu;
    private final int failurePort;
    private final Supplier<Map<String, Bytes>> displayFiles;

    Items(
            BoardContext board,
            BootOrder bootOrder,
            boolean menu,
            int failurePort,
            Supplier<Map<String, Bytes>> displayFiles) {
        this.board = board;
        this.bootOrder = bootOrder;
        this.menu = menu;
        this.failurePort = failurePort;
        this.displayFiles = displayFiles;
    }

    /** An item that does not exist is empty. */
    byte[] get(int selector) {
        Bytes item = switch (selector) {
            case FW_CFG_SIGNATURE -> new Bytes().ascii("QEMU");
            case FW_CFG_ID -> new Bytes().u32(TRADITIONAL_AND_DMA);
            case FW_CFG_RAM_SIZE ->
                new Bytes()
                        .u64(board.ram().stream().mapToLong(MemoryRange::size).sum());
            case FW_CFG_NB_CPUS, FW_CFG_MAX_CPUS -> new Bytes().u16(board.cpuCount());
            case FW_CFG_BOOT_MENU -> new Bytes().u16(menu ? 1 : 0);
            case FW_CFG_IRQ0_OVERRIDE -> new Bytes().u32(1);
            case FW_CFG_FILE_DIR -> directory();
            default -> selector >= FW_CFG_FILE_FIRST && selector < FW_CFG_ARCH_LOCAL ? file(selector) : new Bytes();
        };
        return item.toArray();
    }

    boolean isFile(int selector, String name) {
        int index = List.copyOf(files().keySet()).indexOf(name);
        return index >= 0 && selector == FW_CFG_FILE_FIRST + index;
    }

    private Bytes file(int selector) {
        return files().values().stream()
                .skip(selector - FW_CFG_FILE_FIRST)
                .findFirst()
                .orElseGet(Bytes::new);
    }

    /** Unlike the items, this is big-endian. */
    private Bytes directory() {
        Map<String, Bytes> files = files();
        Bytes directory = new Bytes().u32(Integer.reverseBytes(files.size()));
        int selector = FW_CFG_FILE_FIRST;
        for (Map.Entry<String, Bytes> file : files.entrySet()) {
            directory.add(new Bytes()
                    .u32(Integer.reverseBytes(file.getValue().size()))
                    .u16(Short.reverseBytes((short) selector++))
                    .zeros(2)
                    .ascii(file.getKey())
                    .paddedTo(DIRECTORY_ENTRY_SIZE));
        }
        return directory;
    }

    private SortedMap<String, Bytes> files() {
        TableLoader acpi = AcpiTables.of(Inventory.underFirmware(board));
        SortedMap<String, Bytes> files = new TreeMap<>(acpi.files());
        files.put("etc/table-loader", acpi.script());
        Bytes smbios = Smbios.besideFirmware();
        files.put("etc/smbios/smbios-tables", smbios);
        files.put("etc/smbios/smbios-anchor", Smbios.entryPoint(smbios, 0));
        files.put("etc/e820", memoryMap());
        files.put("etc/sercon-port", new Bytes().u16(consolePort()));
        files.put("etc/boot-menu-wait", new Bytes().u16(menu ? MENU_MILLIS : 0));
        files.put(
                "bootorder",
                new Bytes().ascii(String.join("\n", bootOrder.paths())).u8(0));
        files.put("genroms/last-resort.bin", LastResortRom.writingTo(failurePort));
        files.putAll(displayFiles.get());
        return files;
    }

    private Bytes memoryMap() {
        Bytes map = new Bytes();
        board.ram().forEach(range -> map.u64(range.address()).u64(range.size()).u32(E820_RAM));
        return map;
    }

    /** The first serial port, on which SeaBIOS plays screen and keyboard, or zero for none. */
    private int consolePort() {
        return board.isaDevices().stream()
                .filter(device -> device.plugAndPlayId().equals(SERIAL_PORT))
                .flatMap(device -> device.ports().stream())
                .mapToInt(IsaDevice.Ports::first)
                .findFirst()
                .orElse(0);
    }
}
