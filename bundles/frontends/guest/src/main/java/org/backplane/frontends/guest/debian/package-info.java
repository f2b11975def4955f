/**
 * Finds, fetches and reads Debian packages, with no need for root or dpkg.
 * It knows nothing of guests, and unpacks nothing onto the host.
 */
@NullMarked
package org.backplane.frontends.guest.debian;

import org.jspecify.annotations.NullMarked;
