package org.backplane.drivers.diskimage;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * Tells whether an image's files have been changed, without reading them.
 *
 * @param digest of each file's length and time of modification
 * @param newest the latest of those times, in milliseconds since 1970
 */
record Stamp(long digest, long newest) {
    /** A file that is gone counts as one with a length of -1 and a time of 0. */
    static Stamp of(List<Path> files) throws IOException {
        ByteBuffer facts = ByteBuffer.allocate(files.size() * 2 * Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        long newest = 0;
        for (Path file : files) {
            try {
                BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
                facts.putLong(attributes.size())
                        .putLong(attributes.lastModifiedTime().to(TimeUnit.NANOSECONDS));
                newest = Math.max(newest, attributes.lastModifiedTime().toMillis());
            } catch (NoSuchFileException _) {
                facts.putLong(-1).putLong(0);
            }
        }
        return new Stamp(digestOf(facts.array()), newest);
    }

    /** The first eight bytes of SHA-256. */
    static long digestOf(byte[] bytes) {
        try {
            return ByteBuffer.wrap(MessageDigest.getInstance("SHA-256").digest(bytes))
                    .order(ByteOrder.LITTLE_ENDIAN)
                    .getLong();
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }
}
