/**
 * The {@code switch} back end: a learning switch between the machines of one platform.
 * What machines share is made of the JDK's and the API's classes, so old and new code work one switch side by side.
 */
@NullMarked
package org.backplane.drivers.network.switching;

import org.jspecify.annotations.NullMarked;
