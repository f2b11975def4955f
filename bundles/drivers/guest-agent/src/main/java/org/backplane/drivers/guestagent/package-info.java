/** Talks to qemu-guest-agent in the guest: programs, files and the clock. */
@NullMarked
package org.backplane.drivers.guestagent;

import org.jspecify.annotations.NullMarked;
