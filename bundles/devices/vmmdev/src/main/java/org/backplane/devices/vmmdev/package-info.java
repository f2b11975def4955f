/** VirtualBox's card for guest integration, which carries HGCM calls to the services on its LUNs. */
@NullMarked
package org.backplane.devices.vmmdev;

import org.jspecify.annotations.NullMarked;
