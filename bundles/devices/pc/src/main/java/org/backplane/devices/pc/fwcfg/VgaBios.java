package org.backplane.devices.pc.fwcfg;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import org.backplane.api.board.PciBus;
import org.backplane.api.config.BadInputException;
import org.backplane.devices.pc.PciConfig;
import org.backplane.devices.pc.aml.Bytes;

/**
 * The option ROM of the graphics card (PCI Firmware Specification 3.0, section 5.1). SeaBIOS runs a file that is named
 * after a card as that card's ROM. Its own VGA BIOS looks for the frame buffer's BAR only if the header names the card too.
 */
final class VgaBios {
    private static final int SIGNATURE = 0xaa55;
    private static final int BLOCK_COUNT = 2;
    private static final int BLOCK_SIZE = 512;
    private static final int MAX_SIZE = 255 * BLOCK_SIZE;
    private static final int PCI_DATA_POINTER = 0x18;
    private static final int PCI_DATA_SIGNATURE = 0x5249_4350; // "PCIR"
    private static final int PCI_DATA_IDS = 4;
    private static final int PCI_DATA_SIZE = 24;

    /** The byte that SeaBIOS's ROMs keep free for the checksum. */
    private static final int CHECKSUM = 6;

    private static final int SUBCLASS_AND_CLASS = 0x0a;
    private static final int VGA_CONTROLLER = 0x0300;

    private VgaBios() {}

    /** @throws BadInputException unless the file is a PCI option ROM */
    static byte[] read(Path file) {
        if (!Files.isRegularFile(file)) {
            throw new BadInputException("the VGA BIOS '" + file + "' is no file");
        }
        try (InputStream in = Files.newInputStream(file)) {
            byte[] image = in.readNBytes(MAX_SIZE);
            int size = image.length > BLOCK_COUNT ? sizeOf(image) : 0;
            byte[] rom = Arrays.copyOf(image, Math.min(size, image.length));
            if (!isRom(rom)) {
                throw new BadInputException("the VGA BIOS '" + file
                        + "' is no whole PCI option ROM; name one such as SeaBIOS's vgabios-stdvga.bin");
            }
            return rom;
        } catch (IOException e) {
            throw new BadInputException("cannot read the VGA BIOS '" + file + "': " + e.getMessage(), e);
        }
    }

    static boolean isRom(byte[] rom) {
        if (rom.length < BLOCK_SIZE || rom.length != sizeOf(rom)) {
            return false;
        }
        ByteBuffer fields = fieldsOf(rom);
        int pciData = fields.getChar(PCI_DATA_POINTER);
        return fields.getChar(0) == SIGNATURE
                && pciData <= rom.length - PCI_DATA_SIZE
                && fields.getInt(pciData) == PCI_DATA_SIGNATURE;
    }

    /** The ROM of the first VGA card by its file's name, or nothing if there is no card or no ROM. */
    static Map<String, Bytes> fileFor(PciBus bus, byte[] rom) {
        if (rom.length == 0) {
            return Map.of();
        }
        return PciConfig.all(bus).stream()
                .filter(function -> function.read(SUBCLASS_AND_CLASS, 2) == VGA_CONTROLLER)
                .findFirst()
                .map(card -> fileFor(card, rom))
                .orElse(Map.of());
    }

    private static Map<String, Bytes> fileFor(PciConfig card, byte[] rom) {
        String name =
                "pci%04x,%04x.rom".formatted(card.read(PciConfig.VENDOR_ID, 2), card.read(PciConfig.DEVICE_ID, 2));
        return Map.of(name, withIds(rom.clone(), card.read(PciConfig.VENDOR_ID, 4)));
    }

    private static Bytes withIds(byte[] rom, int ids) {
        ByteBuffer fields = fieldsOf(rom);
        int idsAt = fields.getChar(PCI_DATA_POINTER) + PCI_DATA_IDS;
        if (fields.getInt(idsAt) == ids) {
            return new Bytes().add(rom);
        }
        fields.putInt(idsAt, ids).put(CHECKSUM, (byte) 0);
        return new Bytes().add(rom).withChecksumAt(CHECKSUM);
    }

    private static int sizeOf(byte[] rom) {
        return Byte.toUnsignedInt(rom[BLOCK_COUNT]) * BLOCK_SIZE;
    }

    private static ByteBuffer fieldsOf(byte[] rom) {
        return ByteBuffer.wrap(rom).order(ByteOrder.LITTLE_ENDIAN);
    }
}
