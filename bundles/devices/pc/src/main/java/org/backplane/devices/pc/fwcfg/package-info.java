/**
 * Where firmware learns about the machine: QEMU's fw_cfg interface, and the CMOS bytes that a BIOS reads.
 * It looks at the board, and names no file on the host.
 */
@NullMarked
package org.backplane.devices.pc.fwcfg;

import org.jspecify.annotations.NullMarked;
