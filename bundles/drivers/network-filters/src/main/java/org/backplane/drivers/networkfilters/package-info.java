/**
 * The filters of a network chain: {@code impair}, {@code pcap} and {@code shaper}.
 * They use only the public API and the network library.
 */
@NullMarked
package org.backplane.drivers.networkfilters;

import org.jspecify.annotations.NullMarked;
