/** Talks to spice-vdagent in the guest: the clipboard and dropped files. */
@NullMarked
package org.backplane.drivers.spiceagent;

import org.jspecify.annotations.NullMarked;
