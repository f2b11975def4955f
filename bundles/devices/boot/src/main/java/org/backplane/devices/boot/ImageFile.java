package org.backplane.devices.boot;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.backplane.api.config.BadInputException;
import org.backplane.api.pdm.InstanceContext;

/** A kernel or an initrd. It stays open, so a machine reboots even when the file has gone. Its offsets are not trusted. */
record ImageFile(String role, Path path, FileChannel channel, long size) {
    static ImageFile open(InstanceContext context, String role, Path path) {
        FileChannel channel = context.hostResource(role, FileChannel.class, () -> {
            if (!Files.isRegularFile(path)) {
                throw refusal(role, path, Files.exists(path) ? "is not a regular file" : "does not exist");
            }
            if (!Files.isReadable(path)) {
                throw refusal(role, path, "cannot be read: permission denied");
            }
            return FileChannel.open(path);
        });
        try {
            return new ImageFile(role, path, channel, channel.size());
        } catch (IOException e) {
            throw refusal(role, path, "cannot be read: " + e.getMessage());
        }
    }

    /** A little-endian copy of a part of the file. */
    ByteBuffer read(long offset, int length) {
        checkRange(offset, length);
        ByteBuffer bytes = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
        fill(bytes, offset);
        return bytes.flip();
    }

    /** Fills a buffer whose position is zero. */
    void fill(ByteBuffer into, long offset) {
        try {
            while (into.hasRemaining()) {
                if (channel.read(into, offset + into.position()) < 0) {
                    throw refuse("has shrunk since it was opened");
                }
            }
        } catch (IOException e) {
            throw refuse("cannot be read: " + e.getMessage());
        }
    }

    boolean hasMagic(long offset, int magic) {
        return size >= offset + Integer.BYTES && read(offset, Integer.BYTES).getInt() == magic;
    }

    Extent extent(long offset, long fileSize, long address, long memorySize) {
        checkRange(offset, fileSize);
        if (memorySize < fileSize || address < 0 || address > BootMemory.LOW_RAM_LIMIT - memorySize) {
            throw refuse("asks for 0x%x bytes at address 0x%x, where no RAM can be".formatted(memorySize, address));
        }
        return new Extent(this, offset, fileSize, address, memorySize);
    }

    void checkRange(long offset, long length) {
        if (offset < 0 || length < 0 || offset > size - length) {
            throw refuse("is cut short or damaged: its headers point past its end");
        }
    }

    BadInputException refuse(String problem) {
        return refusal(role, path, problem);
    }

    private static BadInputException refusal(String role, Path path, String problem) {
        return new BadInputException("the " + role + " '" + path + "' " + problem);
    }
}
