/**
 * The server's side of RFB, the protocol of VNC, over any pair of byte streams. It reaches a machine only through a
 * {@code Seat} and what the machine offers, and trusts nothing that a viewer sends.
 */
@NullMarked
package org.backplane.rfb;

import org.jspecify.annotations.NullMarked;
