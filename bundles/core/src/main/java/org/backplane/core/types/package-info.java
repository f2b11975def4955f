/**
 * The device types, driver types, engines and boards that bundles offer.
 * It knows no machine, and nothing of OSGi.
 */
@NullMarked
package org.backplane.core.types;

import org.jspecify.annotations.NullMarked;
