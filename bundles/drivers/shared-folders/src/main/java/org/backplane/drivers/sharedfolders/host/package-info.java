/**
 * The host's files, through Linux's system calls on descriptors. A name is a string with one character for each byte.
 * Nothing here follows a link below a share's root, or opens anything but a regular file or a directory.
 */
@NullMarked
package org.backplane.drivers.sharedfolders.host;

import org.jspecify.annotations.NullMarked;
