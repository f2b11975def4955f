/**
 * The host's ends of serial chains, and the filter that records one.
 * They touch the machine's console, and the files and sockets that the user names.
 */
@NullMarked
package org.backplane.drivers.character;

import org.jspecify.annotations.NullMarked;
