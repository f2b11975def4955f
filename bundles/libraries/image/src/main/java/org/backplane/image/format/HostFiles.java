package org.backplane.image.format;

import java.io.IOException;

/** Opens the further files of one layer, with its locks and within the paths that the user allows, and closes them. */
public interface HostFiles {
    /** Whether the layer is opened for writing. If not, none of its files may change. */
    boolean isWritable();

    /**
     * Opens a file by the name that the layer's main file gives it.
     *
     * @throws BadInputException if it is missing, in use, or not allowed
     */
    HostFile open(String name) throws IOException;

    /** Makes a file beside the main one, for a new layer. It never replaces a file. */
    HostFile create(String name) throws IOException;
}
