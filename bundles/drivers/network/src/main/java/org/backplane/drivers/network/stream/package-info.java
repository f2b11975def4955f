/**
 * The {@code stream} back end: frames behind their lengths on a Unix socket, as QEMU and passt speak them.
 * It touches the one socket that its user names.
 */
@NullMarked
package org.backplane.drivers.network.stream;

import org.jspecify.annotations.NullMarked;
