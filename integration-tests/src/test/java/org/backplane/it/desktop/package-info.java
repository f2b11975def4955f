/** The clipboard and dropped files, against Debian's spice-vdagent. */
@NullMarked
package org.backplane.it.desktop;

import org.jspecify.annotations.NullMarked;
