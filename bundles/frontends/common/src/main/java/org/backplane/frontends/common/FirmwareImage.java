package org.backplane.frontends.common;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Set;
import org.backplane.api.config.BadInputException;

/**
 * A file of firmware, as far as its layout goes: code that ends with the reset vector, and perhaps an EFI variable store
 * before it.
 *
 * @param storeSize the size of the store at its start, or zero
 */
record FirmwareImage(Path file, long size, long storeSize, boolean isEfi, boolean hasResetVector) {
    private static final int PAGE_SIZE = 4096;
    private static final long MAX_SIZE = 16 << 20;
    private static final int RESET_VECTOR_SIZE = 16;

    /** What firmware starts with: a jump, a nop, cli, cld, or a two-byte opcode such as wbinvd or a read of CR0. */
    private static final Set<Integer> FIRST_OPCODES = Set.of(0xe9, 0xea, 0xeb, 0x90, 0xfa, 0xfc, 0x0f);

    // Fields of EFI_FIRMWARE_VOLUME_HEADER.
    private static final int FILE_SYSTEM_GUID = 0x10;
    private static final int FV_LENGTH = 0x20;
    private static final int SIGNATURE = 0x28;
    private static final int EFI_FVH_SIGNATURE = 0x4856_465f; // "_FVH"
    private static final byte[] EFI_SYSTEM_NV_DATA_FV_GUID =
            HexFormat.of().parseHex("8d2bf1ff96768b4ca9852747075b4f50");

    /** @throws BadInputException unless a CPU can start from the file */
    static FirmwareImage code(Path file) {
        String role = "the firmware";
        if (!Files.exists(file)) {
            throw refusal(role, file, "does not exist; --firmware takes bios, efi, none or a file");
        }
        FirmwareImage image = read(role, file);
        if (image.storeSize == image.size) {
            throw refusal(role, file, "holds only EFI variables; name the code, with ,variables=FILE after it");
        }
        if (!image.hasResetVector) {
            throw refusal(role, file, "is no firmware for a PC: its last 16 bytes are no reset vector");
        }
        return image;
    }

    /** @throws BadInputException unless the file is an EFI variable store and no more */
    static FirmwareImage store(Path file) {
        String role = "the variables file";
        FirmwareImage image = read(role, file);
        if (image.storeSize != image.size) {
            throw refusal(role, file, "is no EFI variable store; name a copy of OVMF_VARS.fd, or a new file");
        }
        return image;
    }

    long codeSize() {
        return size - storeSize;
    }

    private static FirmwareImage read(String role, Path file) {
        if (!Files.isRegularFile(file)) {
            throw refusal(role, file, "is not a regular file");
        }
        try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "r")) {
            long size = open.length();
            if (size == 0 || size % PAGE_SIZE != 0 || size > MAX_SIZE) {
                throw refusal(
                        role,
                        file,
                        "is no image of a firmware chip: it has " + size + " bytes, not a multiple of 4K up to 16M");
            }
            ByteBuffer header = ByteBuffer.allocate(PAGE_SIZE).order(ByteOrder.LITTLE_ENDIAN);
            open.readFully(header.array());
            boolean isEfi = header.getInt(SIGNATURE) == EFI_FVH_SIGNATURE;
            boolean hasStore = isEfi
                    && header.slice(FILE_SYSTEM_GUID, EFI_SYSTEM_NV_DATA_FV_GUID.length)
                            .equals(ByteBuffer.wrap(EFI_SYSTEM_NV_DATA_FV_GUID));
            long storeSize = hasStore ? header.getLong(FV_LENGTH) : 0;
            if (storeSize < 0 || storeSize > size || storeSize % PAGE_SIZE != 0) {
                throw refusal(role, file, "is cut short or damaged: its variable store does not fit in it");
            }
            open.seek(size - RESET_VECTOR_SIZE);
            return new FirmwareImage(file, size, storeSize, isEfi, FIRST_OPCODES.contains(open.read()));
        } catch (IOException e) {
            throw refusal(role, file, "cannot be read: " + e.getMessage());
        }
    }

    private static BadInputException refusal(String role, Path file, String problem) {
        return new BadInputException(role + " '" + file + "' " + problem);
    }
}
