package org.backplane.core.saved;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.backplane.api.engine.SystemBus;

/** The constants of the saved-state file, which docs/formats.md describes. Files of every version stay readable. */
final class Format {
    /** 0x89, "BPS", CR, LF, Ctrl-Z, LF: a copy in text mode changes it. */
    static final long MAGIC = 0x0a1a_0a0d_5350_4289L;

    static final int VERSION = 1;

    /** The magic, the version and their checksum. */
    static final int FILE_HEADER_SIZE = 16;

    /** A section's type, flags and length, the checksum of its body, and that of all headers so far. */
    static final int SECTION_HEADER_SIZE = 24;

    /** The flag of a section that a reader may pass over if it does not know the type. */
    static final int OPTIONAL = 1;

    static final String CONFIG = "CONF";
    static final String SEAL = "SEAL";
    static final String HARDWARE = "HARD";
    static final String RAM = "PAGE";
    static final String ATTACHMENT = "DATA";
    static final String END = "STOP";

    static final int PAGE_SIZE = SystemBus.PAGE_SIZE;

    /** A section of RAM holds the pages of one aligned block that are not all zeros. */
    static final int BLOCK_PAGES = 512;

    static final int BLOCK_SIZE = BLOCK_PAGES * PAGE_SIZE;

    /** The block's address, and a bit for each of its pages. */
    static final int BLOCK_HEADER_SIZE = Long.BYTES + BLOCK_PAGES / Byte.SIZE;

    private static final int TYPE_SIZE = 4;

    private Format() {}

    static ByteBuffer buffer(int size) {
        return ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
    }

    static ByteBuffer putType(ByteBuffer header, String type) {
        return header.put(type.getBytes(US_ASCII));
    }

    /** The type ends up in messages, so whatever is not printable becomes a question mark. */
    static String getType(ByteBuffer header) {
        StringBuilder type = new StringBuilder();
        for (int i = 0; i < TYPE_SIZE; i++) {
            byte letter = header.get();
            type.append(letter >= ' ' && letter <= '~' ? (char) letter : '?');
        }
        return type.toString();
    }
}
