package org.backplane.image.host;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserDefinedFileAttributeView;

/**
 * An extended attribute which says that a file is raw, whatever it looks like. Only Linux has it: the JDK opens a file to
 * reach its attributes, and elsewhere closing that would drop our locks.
 */
public final class RawMark {
    private static final String NAME = "backplane.raw";

    private RawMark() {}

    public static boolean isOn(Path file) {
        try {
            return LinuxDescriptor.isSupported() && attributesOf(file).list().contains(NAME);
        } catch (IOException _) {
            return false;
        }
    }

    /** True once the mark is on the host's disk. */
    public static boolean putOn(Path file) {
        try {
            return LinuxDescriptor.isSupported()
                    && attributesOf(file).write(NAME, US_ASCII.encode("1")) > 0
                    && LinuxDescriptor.syncMetadata(file);
        } catch (IOException _) {
            return false;
        }
    }

    private static UserDefinedFileAttributeView attributesOf(Path file) {
        return Files.getFileAttributeView(file, UserDefinedFileAttributeView.class);
    }
}
