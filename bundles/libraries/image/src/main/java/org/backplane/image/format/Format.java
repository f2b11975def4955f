package org.backplane.image.format;

import java.io.IOException;
import java.util.List;

/** A kind of image file. Whatever a file says is untrusted: it sizes no allocation and bounds no loop unchecked. */
public interface Format {
    /** What users type, such as {@code qcow2}. */
    String name();

    /** In lower case, without the dot. The first is the usual one. */
    List<String> extensions();

    /** What {@link #create} can make, such as {@code dynamic} and {@code fixed}. The first is the default. */
    List<String> variants();

    /** Whether the file has this format's signature, which must lie in its first or its last 512 bytes. */
    boolean recognises(HostFile file) throws IOException;

    /**
     * Checks the header and the top of the block map. It changes no file.
     *
     * @throws BadInputException naming the file, the field, and what is wrong with it or not supported
     */
    Layer open(HostFile file, HostFiles others) throws IOException;

    /**
     * Makes an image that holds no data, in an empty file.
     *
     * @throws BadInputException if the format cannot be like that
     */
    void create(HostFile file, HostFiles others, Blueprint blueprint) throws IOException;
}
