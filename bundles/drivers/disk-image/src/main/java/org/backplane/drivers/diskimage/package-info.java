/**
 * The back end of a disk chain: an image file, and the overlays that keep its past for snapshots, forks and saves.
 * It touches the image's files, the undo file beside them, and one temporary file.
 */
@NullMarked
package org.backplane.drivers.diskimage;

import org.jspecify.annotations.NullMarked;
